# What `cpack` makes: one Debian package, with the programs and all that is needed to build against Amphi.
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "Amphi maintainers" CACHE STRING "The package's Maintainer, as NAME <ADDRESS>")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
"Amphi is a C++20 library for distributed programs. One binary simulates its
agents on a modelled network, checks every ordering of their messages, and
runs them on real machines over TCP.

This package has the headers, the static libraries, the amphi tool, the sample
programs and the manual.")
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/debian_files.cmake)

# dpkg-shlibdeps finds what the programs load. It cannot see what the headers include and the static libraries
# call, which is what amphi-config.cmake looks for. Those libraries hold code from the headers of Boost and fmt,
# and so fit only the release of each that they were built with.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
math(EXPR next_fmt "${fmt_VERSION_MAJOR} + 1")
set(depends
  "libboost-context${Boost_VERSION_MAJOR}.${Boost_VERSION_MINOR}-dev"
  "libcereal-dev"
  "libfmt-dev (>= ${fmt_VERSION_MAJOR})"
  "libfmt-dev (<< ${next_fmt})"
  "libpugixml-dev"
  "libsqlite3-dev"
  "libssl-dev (>= ${OPENSSL_VERSION_MAJOR})"
  "libstdc++-dev")
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake (>= 3.25), g++ (>= 4:12) | clang-19, make | ninja-build")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, openssh-client, pkgconf, slurm-client")

set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_IGNORE_FILES "/\\.git(/|$)" "^${PROJECT_SOURCE_DIR}/build/")
include(CPack)
