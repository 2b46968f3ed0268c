# All that it takes to build, test and plot, with no root:
#   conda env create --file jobscripts/environment.yml && conda activate grainspec
name: grainspec
channels:
  - conda-forge
  - nodefaults
dependencies:
  # To build
  - c-compiler
  - cxx-compiler
  - binutils # The compilers bring no plain ar.
  - cmake>=3.20
  - make
  - ninja
  - ccache
  - pkg-config
  - openmpi
  - petsc=*=real_*
  - slepc=*=real_*
  - hdf5=*=mpi_*
  - fftw # In double and single precision.
  - libblas=*=*openblas
  - liblapack
  - libboost-devel
  - eigen
  - fmt
  - nlohmann_json
  - pugixml
  - yaml-cpp
  - zlib
  # To plot
  - python
  - h5py
  - matplotlib-base
  # To call the library from Python
  - mpi4py
  - numpy
  - pip
  - pybind11
  - scikit-build-core
  # To test
  - git
  - gmock
  - gtest
  - pytest
  - scipy
