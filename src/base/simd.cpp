#include "base/simd.hpp"

#include <cstdlib>

#include "grainspec/base/numbers.hpp"

namespace grainspec::simd {
namespace {

int choose_lanes() {
  [[maybe_unused]] Index most = widest;
  if (const char* text = std::getenv("GRAINSPEC_LANES")) most = parse_integer(text).value_or(widest);
#ifdef __x86_64__
  if (most >= 8 && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) return 8;
  if (most >= 4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 4;
#endif
  return 2;
}

}  // namespace

int lanes() {
  static const int chosen = choose_lanes();
  return chosen;
}

}  // namespace grainspec::simd
