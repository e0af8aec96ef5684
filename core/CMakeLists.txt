# What the API means, and the public headers.
amphi_sources_in(sources .)
amphi_library(core ${sources})
target_include_directories(amphi_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(amphi_core SYSTEM PRIVATE ${DATE_INCLUDE_DIR})
target_link_libraries(amphi_core PUBLIC cereal::cereal fmt::fmt
                      PRIVATE Iconv::Iconv OpenSSL::Crypto pugixml::pugixml ${CMAKE_DL_LIBS}
                              $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
install(DIRECTORY include/amphi TYPE INCLUDE)
