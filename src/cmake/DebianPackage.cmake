# `cpack` in the build folder makes a .deb.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The grainspec project" CACHE STRING "The Maintainer field of the package")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "${PROJECT_DESCRIPTION}")
set(CPACK_PACKAGE_DESCRIPTION
    "The MPI solver, its plotter and Python module, job scripts for Slurm, and the C++ library.\nThe program links FFTW, which is under the GPL.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
get_property(module_python GLOBAL PROPERTY GRAINSPEC_DEBIAN_PYTHON) # The version that the module is built for.
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin python3 ${module_python} python3-h5py python3-matplotlib
       python3-numpy)
# Only programs that link the library need these.
string(JOIN ", " CPACK_DEBIAN_PACKAGE_SUGGESTS cmake pkg-config libopenmpi-dev libslepc-real-dev
       libhdf5-openmpi-dev libfftw3-dev libopenblas-dev libfmt-dev libpugixml-dev libyaml-cpp-dev zlib1g-dev)
include(CPack)
