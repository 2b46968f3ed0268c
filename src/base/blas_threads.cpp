#include "base/blas_threads.hpp"

#include <dlfcn.h>

#include <cstdint>

namespace grainspec {
namespace {

/// Looked up at run time, since a cluster may link any BLAS.
template <class Count>
void set_to_one(const char* setter) {
  if (void* symbol = dlsym(RTLD_DEFAULT, setter)) reinterpret_cast<void (*)(Count)>(symbol)(1);
}

}  // namespace

void use_one_blas_thread() {
  set_to_one<int>("openblas_set_num_threads");
  set_to_one<int>("MKL_Set_Num_Threads");
  set_to_one<int>("flexiblas_set_num_threads");
  set_to_one<std::int64_t>("bli_thread_set_num_threads");
}

}  // namespace grainspec
