#include "session.hpp"

#include <dlfcn.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <set>
#include <string>

#include "grainspec/base/mpi.hpp"
#include "grainspec/base/petsc_session.hpp"

namespace grainspec::python {
namespace {

/// Not a static object, whose destructor would run when the libraries may be gone.
const MpiSession* first_session = nullptr;

bool mpi_has_ended() {
  int ended = 0;
  MPI_Finalized(&ended);
  return ended != 0;
}

std::set<std::string> variable_names() {
  std::set<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry) names.emplace(*entry, std::strcspn(*entry, "="));
  return names;
}

/// Alone, Open MPI leaves variables with which an mpirun that Python starts would refuse to run.
void start_first_session() {
  const bool is_alone = !launcher_rank();
  const std::set<std::string> before = variable_names();
  first_session = new MpiSession;
  if (!is_alone) return;
  for (const std::string& name : variable_names())
    if (!before.contains(name)) unsetenv(name.c_str());
}

template <class Function>
Function* openblas(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

}  // namespace

Session::Session() {
  if (mpi_has_ended()) throw Failure("MPI has been finalized, and cannot start again in this process");
  if (auto* threads = openblas<int()>("openblas_get_num_threads")) blas_threads_ = threads();
  if (first_session == nullptr) start_first_session();
  const MpiSession for_one_blas_thread;
}

Session::~Session() {
  if (blas_threads_ > 1) openblas<void(int)>("openblas_set_num_threads")(blas_threads_);
}

MPI_Comm Session::communicator(std::optional<MPI_Fint> handle) const {
  MPI_Comm comm = handle ? MPI_Comm_f2c(*handle) : MPI_COMM_WORLD;
  if (comm == MPI_COMM_NULL) throw InputError("`comm` is the null communicator");
  return comm;
}

void end_sessions(bool failed) {
  if (first_session == nullptr || mpi_has_ended() || (failed && size_of(MPI_COMM_WORLD) > 1)) return;
  finish_petsc();
  delete first_session;
  first_session = nullptr;
}

}  // namespace grainspec::python
