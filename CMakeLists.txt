cmake_minimum_required(VERSION 3.20)
project(grainspec VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Spectral measures and effective transport of uniaxial polycrystals")

option(GRAINSPEC_TESTS "Build the tests" ON)
option(GRAINSPEC_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
# The vector kernels ask for -O3 themselves; elsewhere it only lengthens the build.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${GRAINSPEC_WERROR}>:-Werror>)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)

add_subdirectory(src)
add_subdirectory(drivers)
if(GRAINSPEC_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
