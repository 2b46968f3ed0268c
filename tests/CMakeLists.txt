find_package(GTest REQUIRED)

# They let Open MPI 4 and 5, and MPICH, run more ranks than there are cores.
set(test_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none
    OMPI_MCA_mpi_yield_when_idle=1
    MPIR_CVAR_CH4_PROGRESS_THROTTLE=1 MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT=20
    GRAINSPEC=$<TARGET_FILE:grainspec-cli> GRAINSPEC_MPIEXEC=${MPIEXEC_EXECUTABLE})
if(GRAINSPEC_SANITIZE)
  # Open MPI leaks by design, from plug-ins that it has unloaded by the time leaks are reported.
  list(APPEND test_environment ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1
       UBSAN_OPTIONS=print_stacktrace=1)
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test-support OBJECT ${support_sources})
target_include_directories(test-support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(test-support PRIVATE GRAINSPEC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test-support PUBLIC grainspec GTest::gmock ZLIB::ZLIB)

# One program a layer. Suites named Parallel* also run on two and three ranks.
add_custom_target(unit-tests)
set(rank_counts 2 3)
if(GRAINSPEC_SANITIZE)
  set(rank_counts 2) # Each rank repeats the direct solves, which the sanitizers slow tenfold.
endif()
foreach(layer base lattice medium spectral transport ensemble io job study)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  if(NOT sources)
    continue()
  endif()
  add_executable(test-${layer} ${sources})
  set_target_properties(test-${layer} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(test-${layer} PRIVATE test-support)
  # Optimising a test takes longer than running it. The library and the direct solves stay optimised.
  target_compile_options(test-${layer} PRIVATE $<$<CONFIG:Release>:-Og>
                         $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU>>:-Wno-maybe-uninitialized>)
  grainspec_shorten_build(test-${layer} HEADERS <gmock/gmock.h> LIKE test-base)
  add_dependencies(unit-tests test-${layer})
  add_test(NAME unit.${layer} COMMAND test-${layer})
  set_tests_properties(unit.${layer} PROPERTIES ENVIRONMENT "${test_environment}" LABELS unit TIMEOUT 600)
  if(sources MATCHES "parallel_test")
    foreach(ranks ${rank_counts})
      add_test(NAME unit.${layer}.${ranks}-ranks
               COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:test-${layer}>
                       --gtest_filter=Parallel*)
      set_tests_properties(unit.${layer}.${ranks}-ranks PROPERTIES
                           ENVIRONMENT "${test_environment}" LABELS unit TIMEOUT 600 PROCESSORS 2)
    endforeach()
  endif()
endforeach()

set_property(TEST unit.base APPEND PROPERTY ENVIRONMENT OMP_NUM_THREADS=2 BLIS_NUM_THREADS=2)

# The narrower vector kernels, which this processor would otherwise never run.
foreach(layer lattice medium spectral transport)
  foreach(lanes 2 4)
    set(name unit.${layer}.${lanes}-lanes)
    add_test(NAME ${name} COMMAND test-${layer} --gtest_filter=-Parallel*:*Exact*)
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment};GRAINSPEC_LANES=${lanes}"
                                            LABELS unit TIMEOUT 600)
  endforeach()
endforeach()

# The example is built from an installation by shipping.install. This target tells clang-tidy its flags.
add_executable(example EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/docs/example/laminate.cpp)
target_link_libraries(example PRIVATE grainspec)
# Likewise for the target that fuzz/run.sh builds.
add_library(fuzz-target OBJECT EXCLUDE_FROM_ALL fuzz/readers.cpp)
target_link_libraries(fuzz-target PRIVATE grainspec)

# The command line is tested from Python, as users script it. The first python3 on PATH may lack h5py.
foreach(candidate ${GRAINSPEC_TEST_PYTHON} python3 /usr/bin/python3)
  execute_process(COMMAND ${candidate} -c "import h5py, matplotlib, pytest, scipy"
                  RESULT_VARIABLE missing OUTPUT_QUIET ERROR_QUIET)
  if(NOT missing)
    set(test_python ${candidate})
    break()
  endif()
endforeach()
if(NOT test_python)
  message(STATUS "The command-line tests need h5py, matplotlib, pytest and scipy: tests/run.sh installs them")
  set(test_python python3)
endif()
add_library(failing-disk MODULE cli/failing_disk.cpp)
target_link_libraries(failing-disk PRIVATE MPI::MPI_CXX)
add_library(shared-disk MODULE cli/shared_disk.cpp)
list(APPEND test_environment GRAINSPEC_BUILD=${PROJECT_BINARY_DIR}
     GRAINSPEC_SHARED_DISK=$<TARGET_FILE:shared-disk>
     GRAINSPEC_FAILING_DISK=$<TARGET_FILE:failing-disk>)
file(GLOB scripts CONFIGURE_DEPENDS cli/test_*.py python/test_*.py shipping/test_*.py)
foreach(script ${scripts})
  string(REGEX REPLACE ".*/([a-z]+)/test_(.*)\\.py" "\\1.\\2" name ${script})
  string(REGEX MATCH "^[a-z]+" label ${name})
  add_test(NAME ${name} COMMAND ${test_python} -B -m pytest -q -rs -p no:cacheprovider ${script})
  # Only pytest's summary tells that every test of a file was skipped.
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment}" LABELS ${label} TIMEOUT 1200
                                          SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in ")
endforeach()
add_subdirectory(frozen)
# The longest start first.
set_tests_properties(shipping.slurm shipping.install PROPERTIES COST 1000)
