// Stops a build whose options cmake/FloatingPoint.cmake could not correct.
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "grainspec needs IEEE arithmetic, with NaN and infinity: turn off this compiler's fast-math options"
#endif

#include <limits>

static_assert(std::numeric_limits<double>::is_iec559);
