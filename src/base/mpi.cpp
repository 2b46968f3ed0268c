#include "grainspec/base/mpi.hpp"

#include <chrono>
#include <cstdlib>
#include <new>
#include <thread>

#include "base/blas_threads.hpp"
#include "base/lone_start.hpp"
#include "base/time_shares.hpp"
#include "grainspec/base/hdf5.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/petsc_session.hpp"

namespace grainspec {

MpiSession::MpiSession() {
  int running = 0;
  MPI_Initialized(&running);
  if (running == 0) {
    h5::start_library();
    if (launcher_rank())
      start_mpi_launched();
    else
      start_mpi_alone();
    started_here_ = true;
  }
  use_one_blas_thread();
}

MpiSession::~MpiSession() {
  if (!started_here_) return;
  finish_petsc();
  MPI_Finalize();
}

Communicator::Communicator(MPI_Comm parent, int colour) { MPI_Comm_split(parent, colour, 0, &handle_); }

Communicator::~Communicator() {
  if (handle_ != MPI_COMM_NULL) MPI_Comm_free(&handle_);
}

Communicator Communicator::node(MPI_Comm parent) {
  MPI_Comm handle = MPI_COMM_NULL;
  MPI_Comm_split_type(parent, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &handle);
  return Communicator(handle);
}

int rank_of(MPI_Comm comm) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

int size_of(MPI_Comm comm) {
  int size = 0;
  MPI_Comm_size(comm, &size);
  return size;
}

std::optional<int> launcher_rank() {
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"})
    if (const char* value = std::getenv(name)) return static_cast<int>(parse_integer(value).value_or(0));
  if (const char* task = std::getenv("SLURM_PROCID");
      task != nullptr && std::getenv("SLURM_STEP_ID") != nullptr)
    return static_cast<int>(parse_integer(task).value_or(0));
  return std::nullopt;
}

void sum_over(MPI_Comm comm, std::span<double> values) {
  if (size_of(comm) == 1) return;
  const Timed timed(Activity::communication);
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM, comm);
}

double sum_over(MPI_Comm comm, double value) {
  sum_over(comm, std::span(&value, 1));
  return value;
}

double max_over(MPI_Comm comm, double value) {
  const Timed timed(Activity::communication);
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, comm);
  return value;
}

bool any_of(MPI_Comm comm, bool value) { return max_over(comm, value ? 1 : 0) > 0; }

void broadcast(MPI_Comm comm, std::string& text, int root) {
  const Timed timed(Activity::communication);
  auto length = static_cast<int>(text.size());
  MPI_Bcast(&length, 1, MPI_INT, root, comm);
  text.resize(length);
  MPI_Bcast(text.data(), length, MPI_CHAR, root, comm);
}

void abort_all(MPI_Comm comm, int exit_status) {
  // MPICH's launcher drops the output that it has not yet passed on, and its MPI_Abort can return.
  std::this_thread::sleep_for(std::chrono::milliseconds(500));
  MPI_Abort(comm, exit_status);
  std::_Exit(exit_status);
}

void collectively(MPI_Comm comm, const std::function<void()>& work) {
  constexpr char bad_input = 'I';
  constexpr char failure = 'F';
  std::string report;  // The kind of error, then its message.
  try {
    work();
  } catch (const InputError& error) {
    report = bad_input + std::string(error.what());
  } catch (const std::bad_alloc&) {
    report = failure + std::string("out of memory");
  } catch (const std::exception& error) {
    report = failure + std::string(error.what());
  }
  const Timed timed(Activity::waiting);
  int first = report.empty() ? size_of(comm) : rank_of(comm);
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm);
  if (first == size_of(comm)) return;
  broadcast(comm, report, first);
  if (report[0] == bad_input) throw InputError(report.substr(1));
  throw SharedFailure(report.substr(1));
}

}  // namespace grainspec
