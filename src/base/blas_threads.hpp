#pragma once

namespace grainspec {

/// Whichever BLAS is loaded. The ranks fill the cores, and results then do not depend on how many there are.
void use_one_blas_thread();

}  // namespace grainspec
