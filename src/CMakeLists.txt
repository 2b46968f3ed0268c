file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(grainspec STATIC ${sources})
add_library(grainspec::grainspec ALIAS grainspec)
set_target_properties(grainspec PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(grainspec PUBLIC cxx_std_20)
target_include_directories(grainspec
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(grainspec SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
target_link_libraries(grainspec
  PUBLIC MPI::MPI_CXX PkgConfig::SLEPC PkgConfig::FFTW HDF5::HDF5
  PRIVATE LAPACK::LAPACK ZLIB::ZLIB pugixml::pugixml yaml-cpp ${CMAKE_DL_LIBS}
          $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
set_source_files_properties(base/version.cpp PROPERTIES COMPILE_DEFINITIONS
                            GRAINSPEC_VERSION="${PROJECT_VERSION}")

# Files named *kernels.cpp hold the vector loops. Their vectors never cross a call, so the ABI note is moot.
list(FILTER sources INCLUDE REGEX "kernels\\.cpp$")
set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS
                            "$<$<CONFIG:Release>:-O3>;-ffp-contract=fast;-fno-math-errno;-Wno-psabi")
