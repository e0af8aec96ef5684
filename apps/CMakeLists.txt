# Each folder is one program, on the public API alone.
foreach(app farm ping token-ring two-phase-commit)
  file(GLOB sources CONFIGURE_DEPENDS ${app}/*.cpp)
  amphi_program(amphi-${app} amphi::amphi ${sources})
  install(TARGETS amphi-${app})
endforeach()
