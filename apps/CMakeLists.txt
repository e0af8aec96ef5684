# Each folder is one program, on the public API alone. They share the headers in common/.
foreach(app bittorrent chord farm gossip kademlia map matrix ping raft replay token-ring two-phase-commit
            volunteer workflow)
  amphi_sources_in(sources ${app})
  amphi_program(amphi-${app} amphi::amphi ${sources})
  target_include_directories(amphi-${app} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  amphi_install_program(amphi-${app})
endforeach()

# From libgraphviz-dev, for DOT.
find_path(CGRAPH_INCLUDE_DIR graphviz/cgraph.h REQUIRED)
find_library(CGRAPH_LIBRARY cgraph REQUIRED)
target_include_directories(amphi-workflow SYSTEM PRIVATE ${CGRAPH_INCLUDE_DIR})
target_link_libraries(amphi-workflow PRIVATE ${CGRAPH_LIBRARY} nlohmann_json::nlohmann_json pugixml::pugixml)
target_link_libraries(amphi-bittorrent PRIVATE OpenSSL::Crypto)
target_link_libraries(amphi-kademlia PRIVATE OpenSSL::Crypto)
target_link_libraries(amphi-map PRIVATE amphi::probes)

# The programs find their samples by the same relative path, built or installed.
file(RELATIVE_PATH samples ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/amphi/samples)
foreach(sample diamond.dax diamond.json ring.trace survey.dot)
  configure_file(samples/${sample} ${PROJECT_BINARY_DIR}/bin/${samples}/${sample} COPYONLY)
endforeach()
install(DIRECTORY samples DESTINATION ${CMAKE_INSTALL_DATADIR}/amphi)
foreach(app replay workflow)
  target_compile_definitions(amphi-${app} PRIVATE AMPHI_SAMPLES_FROM_PROGRAMS="${samples}")
endforeach()
