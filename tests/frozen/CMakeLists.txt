# It sees the public headers alone, as a user's program does.
add_executable(frozen-library library.cpp)
set_target_properties(frozen-library PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(frozen-library PRIVATE grainspec::grainspec)
set(data ${PROJECT_SOURCE_DIR}/tests/data/release-1.0)
add_test(NAME frozen.library COMMAND frozen-library ${data} scratch-1)
add_test(NAME frozen.library.2-ranks
         COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 $<TARGET_FILE:frozen-library> ${data} scratch-2)
add_test(NAME frozen.release COMMAND ${test_python} -B -m pytest -q -p no:cacheprovider
                                     ${CMAKE_CURRENT_SOURCE_DIR}/test_release.py)
set_tests_properties(frozen.library frozen.library.2-ranks frozen.release PROPERTIES
                     ENVIRONMENT "${test_environment}" LABELS frozen TIMEOUT 1200)
