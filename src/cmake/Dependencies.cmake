# Finds the libraries that the grainspec library links: for its own build and, installed, for its users'.
# An active conda environment that has the stack comes before the system, lest the two be mixed.
if(DEFINED ENV{CONDA_PREFIX} AND EXISTS "$ENV{CONDA_PREFIX}/lib/pkgconfig/slepc.pc")
  list(APPEND CMAKE_PREFIX_PATH "$ENV{CONDA_PREFIX}")
endif()
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(PkgConfig REQUIRED)

# Puts the installation that the variable NAME_DIR names, in CMake or the environment, first on pkg-config's
# path. A name that leads nowhere is an error, lest the system's copy be taken in silence.
function(grainspec_prefer_installation name)
  string(TOUPPER ${name}_DIR folder)
  foreach(variable ${folder} PETSC_ARCH)
    if(NOT ${variable})
      set(${variable} "$ENV{${variable}}")
    endif()
  endforeach()
  if(NOT ${folder})
    return()
  endif()
  foreach(candidate "${${folder}}/${PETSC_ARCH}/lib/pkgconfig" "${${folder}}/lib/pkgconfig")
    if(EXISTS "${candidate}/${name}.pc")
      set(ENV{PKG_CONFIG_PATH} "${candidate}:$ENV{PKG_CONFIG_PATH}")
      set(${folder} "${${folder}}" CACHE PATH "The installation of ${name}")
      set(PETSC_ARCH "${PETSC_ARCH}" CACHE STRING "The build within PETSC_DIR and SLEPC_DIR")
      return()
    endif()
  endforeach()
  message(FATAL_ERROR "${folder} is ${${folder}} and PETSC_ARCH is '${PETSC_ARCH}', "
                      "but lib/pkgconfig/${name}.pc is not there. Correct them, or unset ${folder}.")
endfunction()

function(grainspec_find_slepc)
  set(search_path "$ENV{PKG_CONFIG_PATH}")
  grainspec_prefer_installation(petsc)
  grainspec_prefer_installation(slepc)
  pkg_check_modules(SLEPC IMPORTED_TARGET slepc>=3.18 petsc>=3.18)
  set(ENV{PKG_CONFIG_PATH} "${search_path}")
  if(NOT SLEPC_FOUND)
    message(FATAL_ERROR "PETSc and SLEPc 3.18 or later were not found. Install libpetsc-real-dev and "
                        "libslepc-real-dev, or set PETSC_DIR, PETSC_ARCH and SLEPC_DIR.")
  endif()
  # Hints would come after CMAKE_PREFIX_PATH, where an environment may have another PETSc.
  find_file(PETSC_CONF_HEADER petscconf.h PATHS ${SLEPC_INCLUDE_DIRS} ${SLEPC_petsc_INCLUDEDIR} NO_DEFAULT_PATH)
  find_file(PETSC_CONF_HEADER petscconf.h REQUIRED)
  file(STRINGS "${PETSC_CONF_HEADER}" defined REGEX "^#define PETSC_(USE_COMPLEX|USE_REAL_|HAVE_MPIUNI)")
  unset(fault)
  if(defined MATCHES "USE_COMPLEX")
    set(fault "has complex scalars")
  elseif(NOT defined MATCHES "USE_REAL_DOUBLE")
    set(fault "is not in double precision")
  elseif(defined MATCHES "MPIUNI")
    set(fault "was built without MPI")
  endif()
  if(DEFINED fault)
    message(FATAL_ERROR "The PETSc of ${PETSC_CONF_HEADER} ${fault}. grainspec needs real double-precision "
                        "scalars and MPI, even for complex conductivities. Point PETSC_DIR, PETSC_ARCH and "
                        "SLEPC_DIR at such a build, and configure in an empty folder.")
  endif()
endfunction()
grainspec_find_slepc()

# FindHDF5 asks h5pcc, which fails in a folder whose path has a space. Its own search must then know Debian's.
pkg_check_modules(SYSTEM_HDF5 QUIET hdf5-openmpi)
list(APPEND CMAKE_SYSTEM_INCLUDE_PATH ${SYSTEM_HDF5_INCLUDE_DIRS})
list(APPEND CMAKE_SYSTEM_LIBRARY_PATH ${SYSTEM_HDF5_LIBRARY_DIRS})
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C)
# CMake before 4.3 takes a parallel HDF5 2.x for a serial one, so the header decides.
find_file(HDF5_CONF_HEADER NAMES H5pubconf-64.h H5pubconf.h PATHS ${HDF5_INCLUDE_DIRS} NO_DEFAULT_PATH)
if(HDF5_CONF_HEADER)
  file(STRINGS "${HDF5_CONF_HEADER}" HDF5_IS_PARALLEL REGEX "^#define H5_HAVE_PARALLEL")
endif()
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "The HDF5 of ${HDF5_INCLUDE_DIRS} is serial. grainspec needs one built with MPI. Install "
                      "libhdf5-openmpi-dev or point HDF5_ROOT at a parallel build, and configure in an empty "
                      "folder.")
endif()

pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3 fftw3f)
find_package(LAPACK REQUIRED)
find_package(ZLIB REQUIRED)
find_package(fmt REQUIRED)
find_package(pugixml REQUIRED)
find_package(yaml-cpp REQUIRED)
if(NOT TARGET yaml-cpp::yaml-cpp) # The target's name from version 0.8 on.
  add_library(yaml-cpp::yaml-cpp INTERFACE IMPORTED)
  target_link_libraries(yaml-cpp::yaml-cpp INTERFACE yaml-cpp)
endif()
