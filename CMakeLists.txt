cmake_minimum_required(VERSION 3.20)
project(grainspec VERSION 1.1.0 LANGUAGES C CXX
        DESCRIPTION "Spectral measures and effective transport of polycrystals and composites")

find_package(GTest QUIET)
option(GRAINSPEC_TESTS "Build the tests (the default where GoogleTest is found)" ${GTest_FOUND})
option(GRAINSPEC_WERROR "Treat compiler warnings as errors" OFF)
option(GRAINSPEC_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
include(src/cmake/FloatingPoint.cmake)
# The vector kernels ask for -O3 themselves; elsewhere it only lengthens the build.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${GRAINSPEC_WERROR}>:-Werror>)
if(GRAINSPEC_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -Og -g1
                      -UNDEBUG -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

# Every shared library that is named but not used would lengthen each start.
include(CheckLinkerFlag)
check_linker_flag(CXX LINKER:--as-needed GRAINSPEC_HAVE_AS_NEEDED)
if(GRAINSPEC_HAVE_AS_NEEDED)
  add_link_options(LINKER:--as-needed)
endif()
# The installed program finds a site's own libraries where the build found them.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

if(SKBUILD) # A wheel's data folder is installed into the environment's prefix.
  install(CODE "set(CMAKE_INSTALL_PREFIX [[${SKBUILD_DATA_DIR}]])")
endif()
include(GNUInstallDirs)
# The program finds the plotter, and the job scripts find the program, by this relative path.
cmake_path(SET data_folder NORMALIZE ${CMAKE_INSTALL_BINDIR}/../share/grainspec)
include(src/cmake/Dependencies.cmake)
include(src/cmake/BuildTime.cmake)

add_subdirectory(src)
add_subdirectory(drivers)
install(DIRECTORY jobscripts DESTINATION ${data_folder} USE_SOURCE_PERMISSIONS)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md CONTRIBUTING.md CITATION.cff DESTINATION ${CMAKE_INSTALL_DOCDIR})
include(src/cmake/DebianPackage.cmake)

if(GRAINSPEC_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
