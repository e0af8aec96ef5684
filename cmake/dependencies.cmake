# scripts/packages lists the Debian packages that provide these, and environment.yml those of conda-forge.
include(${CMAKE_CURRENT_LIST_DIR}/conda.cmake)
find_package(Boost 1.74 REQUIRED CONFIG COMPONENTS context)
find_package(cereal REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt 9 REQUIRED)
# It is part of the C library, unless GNU's own is installed, as in most conda environments.
find_package(Iconv REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto SSL)
find_package(pugixml REQUIRED)
find_package(SQLite3 REQUIRED)
# Newer versions of CMake warn of the older name. The choice is left open for the CMake of whoever links Amphi.
set(amphi_sqlite "$<IF:$<TARGET_EXISTS:SQLite3::SQLite3>,SQLite3::SQLite3,SQLite::SQLite3>")
find_package(Threads REQUIRED)
find_package(tsl-robin-map REQUIRED)
find_path(ASIO_INCLUDE_DIR asio.hpp REQUIRED)
find_path(DATE_INCLUDE_DIR date/date.h REQUIRED)
