# Refusing NaN and bounding errors take IEEE arithmetic. Intel's compilers and many sites' flags give it up for
# speed, so these options, which come after theirs, ask for it again.
if(CMAKE_CXX_COMPILER_ID MATCHES "^Intel")
  set(ieee_option -fp-model=precise)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "NVHPC")
  set(ieee_option -Kieee)
else()
  set(ieee_option -fno-fast-math)
endif()
add_compile_options(${ieee_option})
add_link_options(${ieee_option})
# No later option takes back all that -Ofast does: at the link, it has subnormal numbers flushed to zero.
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
foreach(flags CMAKE_CXX_FLAGS CMAKE_CXX_FLAGS_${build_type})
  string(REPLACE "-Ofast" "-O3" ${flags} "${${flags}}")
  string(REGEX REPLACE "-f(unsafe-math-optimizations|cx-limited-range)" "" ${flags} "${${flags}}")
endforeach()
