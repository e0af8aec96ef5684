# Tests of whole programs. Those labelled "build" compile something and "slow" take long, measure memory
# or start hundreds of processes; the sanitizer run leaves both out.

add_executable(subject subject.cpp)
amphi_set_compile_options(subject)
target_compile_options(subject PRIVATE -O1)
target_link_libraries(subject PRIVATE amphi::amphi)

function(amphi_system_test name label script)
  amphi_script_test(system.${name} ${script} ${ARGN})
  set_property(TEST system.${name} APPEND PROPERTY LABELS ${label})
  set_property(TEST system.${name} PROPERTY COST 100)
endfunction()

amphi_system_test(package build test_package.py Package)
amphi_system_test(debian build test_package.py Debian)
amphi_system_test(git build test_package.py Git)
amphi_system_test(s390x build test_foreign.py s390x)
amphi_system_test(i386 build test_foreign.py i386)
amphi_system_test(load slow test_load.py)
amphi_system_test(open_network slow test_open_network.py)
amphi_system_test(slurm slow test_slurm.py)
amphi_system_test(ssh slow test_ssh.py)
amphi_system_test(by_hand "" test_by_hand.py)
amphi_system_test(local "" test_local.py)
amphi_system_test(statuses "" test_statuses.py)
amphi_system_test(trace "" test_trace.py)
amphi_system_test(emulation slow test_emulation.py)

# Debian installs Selenium for its own Python, which need not be the first on PATH. If no Python has it, the test
# runs with the usual one and skips itself, giving the reason.
function(amphi_has_selenium result python)
  execute_process(COMMAND ${python} -c "import selenium" RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(selenium_python python3 VALIDATOR amphi_has_selenium NO_CACHE)
if(NOT selenium_python)
  set(selenium_python ${Python3_EXECUTABLE})
endif()
add_test(NAME system.trace_page COMMAND ${selenium_python} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_trace_page.py)
get_test_property(system.trace ENVIRONMENT environment)
set_tests_properties(system.trace_page PROPERTIES
  LABELS "system;slow" COST 100 SKIP_RETURN_CODE 77 ENVIRONMENT "${environment}")
