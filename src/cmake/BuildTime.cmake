# Two ways to spare each source the reading of the standard headers, which takes as long as its own code.
set(can_precompile OFF)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT DEFINED ENV{CCACHE_PREFIX}) # As distcc, which cannot.
  set(can_precompile ON)
endif()
option(GRAINSPEC_PRECOMPILE "Precompile the standard headers" ${can_precompile})
option(GRAINSPEC_BATCHES "Compile many sources as one file, which is quick but may fail (see batches.py)" OFF)

function(grainspec_compile_in_batches target)
  get_target_property(sources ${target} SOURCES)
  execute_process(COMMAND python3 -B ${PROJECT_SOURCE_DIR}/src/cmake/batches.py ${sources}
                  OUTPUT_VARIABLE batches COMMAND_ERROR_IS_FATAL ANY)
  foreach(source batch IN ZIP_LISTS sources batches)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${batch})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  target_compile_options(${target} PRIVATE -Wno-shadow $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()

# grainspec_shorten_build(TARGET [HEADERS further headers...] [LIKE a target with the same options])
# Only headers that nearly every source reads anyway are precompiled, so that few missing includes are hidden.
function(grainspec_shorten_build target)
  cmake_parse_arguments(given "" LIKE HEADERS ${ARGN})
  if(GRAINSPEC_BATCHES)
    grainspec_compile_in_batches(${target})
  elseif(NOT GRAINSPEC_PRECOMPILE)
    return()
  elseif(given_LIKE AND NOT given_LIKE STREQUAL target)
    target_precompile_headers(${target} REUSE_FROM ${given_LIKE})
  else()
    target_precompile_headers(${target} PRIVATE <algorithm> <array> <complex> <filesystem> <functional> <memory>
                              <optional> <span> <string> <vector> ${given_HEADERS})
  endif()
endfunction()
