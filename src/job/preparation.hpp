#pragma once

#include "ensemble/output_lock.hpp"
#include "grainspec/base/mpi.hpp"
#include "io/part.hpp"
#include "job/plan.hpp"

namespace grainspec {

/// What one run has to do. It is the same on every rank.
struct Assignment {
  Index run = 0;
  IndexSet to_solve;
  IndexSet recorded;    ///< Finished earlier. Those also in `to_solve` lack only their fields.
  IndexSet with_saves;  ///< Begun earlier.
};

/// All that is settled before a solver exists: the inputs, the claim on the output, what earlier runs left
/// to do, and the plan.
class Preparation {
 public:
  /// Collective. Makes every refusal that needs no solver. With `writes`, takes the output's lock.
  Preparation(JobOptions options, MPI_Comm comm, bool writes, Notify notify);

  /// Resolved.
  [[nodiscard]] const JobOptions& options() const { return options_; }
  [[nodiscard]] MediumSource& source() { return *source_; }
  [[nodiscard]] const Checkpoint& checkpoint() const { return checkpoint_; }
  [[nodiscard]] const Assignment& assignment() const { return assignment_; }
  [[nodiscard]] const Plan& plan() const { return plan_; }
  /// The result file needs no change.
  [[nodiscard]] bool is_complete() const { return is_complete_; }
  /// Whole on rank 0 only, as is earlier().
  [[nodiscard]] const Manifest& manifest() const { return manifest_; }
  [[nodiscard]] Parts& earlier() { return earlier_; }

  /// Passes on rank 0's warnings. They are held back until nothing can be refused, so that a refusal is one
  /// line.
  void announce() const;
  /// @throws Failure on rank 0, if another job has taken the output over.
  void require_claim() const {
    if (lock_) lock_->require_held();
  }

 private:
  void read_inputs();
  void claim_output(bool writes);
  void take_up_earlier_work();
  void assign();
  void share_assignment();
  void warn_if_disk_is_short();

  JobOptions options_;
  MPI_Comm comm_;
  Notify notify_;
  bool is_first_ = rank_of(comm_) == 0;
  Checkpoint checkpoint_{options_.output};
  std::vector<std::string> remarks_;
  Notify remark_ = [this](const std::string& text) { remarks_.push_back("warning: " + text); };
  std::optional<MediumSource> source_;
  Assignment assignment_;
  Workload workload_;
  Plan plan_;
  bool is_complete_ = false;
  Manifest manifest_;
  std::optional<OutputLock> lock_;
  Parts earlier_;
};

}  // namespace grainspec
