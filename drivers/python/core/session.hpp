#pragma once

#include <mpi.h>

#include <optional>

namespace grainspec::python {

/// While it lives MPI runs, and BLAS has one thread. NumPy may share that BLAS, and gets its threads back.
class Session {
 public:
  /// @throws Failure if MPI has ended.
  Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  /// @param handle What mpi4py's py2f() gives; nothing for all ranks.
  [[nodiscard]] MPI_Comm communicator(std::optional<MPI_Fint> handle) const;

 private:
  int blas_threads_ = 0;
};

/// Ends PETSc, and MPI if a Session started it.
/// @param failed Then one rank of several does neither: it would wait for ranks that may be waiting for it.
void end_sessions(bool failed);

}  // namespace grainspec::python
