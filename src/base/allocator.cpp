#include "grainspec/base/allocator.hpp"

#if __has_include(<malloc.h>)
#include <malloc.h>
#endif

namespace grainspec {

void return_freed_memory() {
#ifdef M_MMAP_MAX
  // The values at which glibc's own tuning ends.
  mallopt(M_MMAP_MAX, 65536);
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}

}  // namespace grainspec
