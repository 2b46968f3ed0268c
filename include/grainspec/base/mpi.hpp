#pragma once

#include <mpi.h>

#include <functional>
#include <optional>
#include <span>
#include <string>

#include "grainspec/base/error.hpp"
#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// Starts MPI, unless the program already has, and ends what it started. Keeps BLAS to one thread:
/// the ranks fill the cores, and results then do not depend on how many there are.
class MpiSession {
 public:
  MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession();

 private:
  bool started_here_ = false;
};

/// Sole owner of a communicator. Construction is collective.
class Communicator {
 public:
  /// The ranks of `parent` that give the same colour, in their order there.
  Communicator(MPI_Comm parent, int colour);
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  ~Communicator();

  /// The ranks of `parent` that share this rank's memory.
  [[nodiscard]] static Communicator node(MPI_Comm parent);
  [[nodiscard]] MPI_Comm get() const noexcept { return handle_; }

 private:
  explicit Communicator(MPI_Comm handle) : handle_(handle) {}
  MPI_Comm handle_ = MPI_COMM_NULL;
};

[[nodiscard]] int rank_of(MPI_Comm comm);
[[nodiscard]] int size_of(MPI_Comm comm);

/// The rank that mpirun or srun gave this process, known without starting MPI; nothing if it runs alone.
[[nodiscard]] std::optional<int> launcher_rank();

/// Collective. Replaces each value by its sum over the ranks.
void sum_over(MPI_Comm comm, std::span<double> values);
[[nodiscard]] double sum_over(MPI_Comm comm, double value);
[[nodiscard]] double max_over(MPI_Comm comm, double value);
[[nodiscard]] bool any_of(MPI_Comm comm, bool value);
/// Collective. Gives every rank the text of `root`.
void broadcast(MPI_Comm comm, std::string& text, int root = 0);

/// Ends the program on every rank, for a failure of which the others cannot be told. Print its cause first.
[[noreturn]] void abort_all(MPI_Comm comm, int exit_status);

/// A Failure that every rank throws together, so that one can report it and all can leave in order.
class SharedFailure : public Failure {
 public:
  using Failure::Failure;
};

/// Collective. Runs `work`, which must not communicate. If it throws on any rank, every rank throws the
/// first such error, as an InputError or a SharedFailure.
void collectively(MPI_Comm comm, const std::function<void()>& work);

}  // namespace grainspec
