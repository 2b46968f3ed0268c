# Headers only, so the library's users do not need it.
find_package(Eigen3 REQUIRED NO_MODULE)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(grainspec STATIC ${sources})
add_library(grainspec::grainspec ALIAS grainspec)
set_target_properties(grainspec PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(grainspec PUBLIC cxx_std_20)
target_include_directories(grainspec
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(grainspec
  PUBLIC MPI::MPI_CXX PkgConfig::SLEPC PkgConfig::FFTW HDF5::HDF5
  PRIVATE LAPACK::LAPACK ZLIB::ZLIB pugixml::pugixml yaml-cpp::yaml-cpp fmt::fmt ${CMAKE_DL_LIBS}
          $<BUILD_INTERFACE:Eigen3::Eigen>)
set_source_files_properties(base/version.cpp PROPERTIES COMPILE_DEFINITIONS
                            GRAINSPEC_VERSION="${PROJECT_VERSION}")

# Files named *kernels.cpp hold the vector loops. Their vectors never cross a call, so the ABI note is moot.
set(kernel_level "$<IF:$<BOOL:${GRAINSPEC_SANITIZE}>,-O1,$<$<CONFIG:Release>:-O3>>")
list(FILTER sources INCLUDE REGEX "kernels\\.cpp$")
set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS
                            "${kernel_level};-ffp-contract=fast;-fno-math-errno;-Wno-psabi"
                            SKIP_PRECOMPILE_HEADERS ON)
grainspec_shorten_build(grainspec)

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/grainspec)
if(NOT HDF5_ROOT)
  set(HDF5_ROOT "$ENV{HDF5_ROOT}")
endif()
configure_file(cmake/grainspecConfig.cmake.in grainspecConfig.cmake @ONLY)
write_basic_package_version_file(grainspecConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS grainspec EXPORT grainspecTargets)
install(EXPORT grainspecTargets NAMESPACE grainspec:: DESTINATION ${package_folder})
install(FILES cmake/Dependencies.cmake ${CMAKE_CURRENT_BINARY_DIR}/grainspecConfig.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/grainspecConfigVersion.cmake DESTINATION ${package_folder})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/grainspec TYPE INCLUDE)
