#pragma once

#include "ensemble/control_meter.hpp"
#include "ensemble/record.hpp"
#include "grainspec/base/mpi.hpp"
#include "grainspec/job/job.hpp"

namespace grainspec {

/// A rank's group, and all that a job asks of the medium and the solver: from an index to its record.
/// Construction is collective over all ranks.
class GroupSolver {
 public:
  GroupSolver(const JobOptions& options, const Plan& plan, Layout layout, MediumSource& source,
              MPI_Comm comm);

  [[nodiscard]] int number() const { return number_; }
  [[nodiscard]] MPI_Comm comm() const { return group_.get(); }
  [[nodiscard]] bool leads() const { return rank_of(comm()) == 0; }
  [[nodiscard]] bool has_work() const { return number_ < plan_.groups; }

  /// It does not communicate, so a fault in a file can be found and shared before anything is written.
  void make_medium(Index realization);

  // The rest is collective over the group.

  /// FFT plans, and whatever else the realizations share.
  void set_up();
  void release() { solver_.reset(); }
  void begin(Index realization);
  /// For the steps between begin() and finish().
  [[nodiscard]] Solver& solver() { return *solver_; }
  /// Writes the fields, if they were asked for, to `field_file`. Only the group's leader gets the record.
  [[nodiscard]] std::optional<Record> finish(const Path& field_file);

 private:
  [[nodiscard]] Solution finish_with_fields(const Path& field_file);

  const JobOptions& options_;
  const Plan& plan_;
  Layout layout_;
  MediumSource& source_;
  int number_;
  Communicator group_;
  Slab slab_;
  ControlMeter meter_{options_, source_, plan_.composite};
  std::optional<Solver> solver_;
  Index realization_ = 0;
  bool with_fields_ = false;
  const Medium* medium_ = nullptr;
  const Microstructure* microstructure_ = nullptr;  ///< Null for a polycrystal.
};

}  // namespace grainspec
