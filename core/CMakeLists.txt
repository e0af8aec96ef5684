amphi_library(core
  errors.cpp
  random.cpp
  deployment/platform_builder.cpp
  input/csv.cpp
  input/inputs.cpp
  input/text.cpp
  input/units.cpp
  input/xml.cpp
)
target_include_directories(amphi_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_definitions(amphi_core PRIVATE AMPHI_VERSION="${PROJECT_VERSION}")
target_link_libraries(amphi_core
  PUBLIC cereal::cereal fmt::fmt
  PRIVATE OpenSSL::Crypto pugixml::pugixml
          $<BUILD_INTERFACE:CLI11::CLI11> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
install(DIRECTORY include/amphi TYPE INCLUDE)
