#pragma once

#include <petscmat.h>

#include <type_traits>
#include <utility>

#include "grainspec/base/petsc_session.hpp"

namespace grainspec::petsc {

static_assert(std::is_same_v<PetscScalar, double>, "grainspec needs a real, double-precision PETSc");

/// @throws Failure with PETSc's own message, in one line, unless `code` means success.
void check(PetscErrorCode code);

/// Sole owner of a PETSc or SLEPc object: `Matrix block; check(MatCreate(comm, block.out()));`
/// Destruction is collective.
template <class Handle, PetscErrorCode (*destroy)(Handle*)>
class Owned {
 public:
  Owned() = default;
  Owned(Owned&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  Owned& operator=(Owned&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~Owned() {
    if (handle_ != nullptr) static_cast<void>(destroy(&handle_));
  }

  [[nodiscard]] Handle get() const noexcept { return handle_; }
  /// Destroys the object, and gives the place for a new one.
  [[nodiscard]] Handle* out() {
    if (handle_ != nullptr) check(destroy(&handle_));
    return &handle_;
  }

 private:
  Handle handle_ = nullptr;
};

using Matrix = Owned<Mat, MatDestroy>;
using Vector = Owned<Vec, VecDestroy>;
using IndexSet = Owned<IS, ISDestroy>;

}  // namespace grainspec::petsc
