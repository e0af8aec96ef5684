# Tests of whole programs. Those labelled "build" compile something and "slow" take long, measure memory
# or start hundreds of processes; the sanitizer run leaves both out.
find_package(Python3 REQUIRED COMPONENTS Interpreter)

add_executable(subject subject.cpp)
amphi_configure(subject)
target_compile_options(subject PRIVATE -O1)
target_link_libraries(subject PRIVATE amphi::amphi)

function(amphi_system_test name label script)
  add_test(NAME system.${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN})
  set_tests_properties(system.${name} PROPERTIES
    ENVIRONMENT AMPHI_BIN_DIR=${PROJECT_BINARY_DIR}/bin SKIP_RETURN_CODE 77 LABELS "${label}" COST 100)
endfunction()

amphi_system_test(package build test_package.py Package)
amphi_system_test(debian build test_package.py Debian)
amphi_system_test(git build test_package.py Git)
amphi_system_test(s390x build test_foreign.py s390x)
amphi_system_test(i386 build test_foreign.py i386)
amphi_system_test(load slow test_load.py)
amphi_system_test(slurm slow test_slurm.py)
amphi_system_test(ssh slow test_ssh.py)
amphi_system_test(by_hand "" test_by_hand.py)
amphi_system_test(local "" test_local.py)
amphi_system_test(tool "" test_tool.py)
amphi_system_test(platform_tools slow test_platform_tools.py)
amphi_system_test(sweep slow test_sweep.py)
amphi_system_test(trace "" test_trace.py)
amphi_system_test(trace_page slow test_trace_page.py)
amphi_system_test(emulation slow test_emulation.py)
