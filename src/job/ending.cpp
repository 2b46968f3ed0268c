#include "job/ending.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "base/time_shares.hpp"
#include "ensemble/description_file.hpp"
#include "ensemble/rounds.hpp"
#include "grainspec/base/numbers.hpp"
#include "io/result_writer.hpp"
#include "job/saver.hpp"

namespace grainspec {
namespace {

/// An end that is this near is worth more than a stop.
constexpr double grace_seconds = 1;
/// In one round of the copy, each of so many ranks moves so many bytes.
constexpr int most_copiers = 64;
constexpr Index piece_bytes = Index{16} << 20;

class Ending {
 public:
  Ending(Preparation& prepared, const JobHooks& hooks, MPI_Comm comm)
      : prepared_(prepared), hooks_(hooks), comm_(comm) {}

  JobOutcome run(const std::function<Attributes()>& costs) {
    bool begun = false;
    on_writer([&] { begun = begin(); });
    if (!any_of(comm_, begun) || !copy_fields()) return JobOutcome::stopped;
    const Attributes origin = costs();
    Index unconverged = 0;
    on_writer([&] {
      unconverged = writer_->finish(origin);
      writer_.reset();
      prepared_.earlier().clear();
      checkpoint_.remove();
    });
    return any_of(comm_, unconverged > 0) ? JobOutcome::missed_tolerance : JobOutcome::finished;
  }

 private:
  void on_writer(const std::function<void()>& work) const {
    on_first_rank(comm_, [&] {
      const Timed timed(Activity::io);
      prepared_.require_claim();
      work();
    });
  }

  bool begin() {
    const Assignment& assignment = prepared_.assignment();
    Parts& parts = prepared_.earlier();
    parts.push_back(part_of_run(checkpoint_, prepared_.manifest(), prepared_.plan().groups,
                                (assignment.to_solve - assignment.recorded).size()));
    writer_ = std::make_unique<ResultWriter>(
        parts,
        ResultTarget{options_.output, checkpoint_.pending_result(), prepared_.manifest().description,
                     checkpoint_.pending_bookmark()},
        hooks_.notify);
    // This stage starts afresh. If the time limit cut it in a run with nothing else to do, none would end.
    if (!writer_->begin([&] { return must_stop(!assignment.to_solve.empty()); })) return false;
    if (writer_->copied() > 0 && hooks_.notify)
      hooks_.notify("the copy of the fields into the result goes on at " +
                    format_bytes(static_cast<double>(writer_->copied())) + " of " +
                    format_bytes(static_cast<double>(writer_->copy().bytes())));
    return true;
  }

  /// False if it was stopped.
  bool copy_fields() {
    const int rank = rank_of(comm_);
    const int copiers = std::min(size_of(comm_), most_copiers);
    FieldCopy copy = writer_ ? writer_->copy() : FieldCopy();
    copy.share(comm_);
    Index done = writer_ ? writer_->copied() : 0;
    MPI_Bcast(&done, 1, MPI_INT64_T, 0, comm_);
    std::optional<File> result;
    const Index done_before = done;
    const auto start = std::chrono::steady_clock::now();
    while (done < copy.bytes()) {
      const Index begin = done + rank * piece_bytes;
      on_some_ranks(comm_, rank < copiers && begin < copy.bytes(), [&] {
        const Timed timed(Activity::io);
        writing(options_.output, [&] {
          if (!result) result.emplace(checkpoint_.pending_result(), O_WRONLY);
          copy.copy(begin, begin + piece_bytes, *result);
          result->sync();
        });
      });
      done = std::min(done + copiers * piece_bytes, copy.bytes());
      on_writer([&] { writer_->note_copied(done); });
      const double seconds_left = seconds_since(start) * static_cast<double>(copy.bytes() - done) /
                                  static_cast<double>(done - done_before);
      if (done < copy.bytes() && any_of(comm_, must_stop(true, seconds_left))) return false;
    }
    return true;
  }

  /// @param seconds_left Until the end, as far as is known.
  bool must_stop(bool heeds_time_limit, double seconds_left = 0) {
    const double now = seconds_since(options_.start);
    const bool is_late = heeds_time_limit && now >= options_.time_limit.value_or(HUGE_VAL);
    if (is_late || (hooks_.stop_requested && hooks_.stop_requested())) asked_ = std::min(asked_, now);
    return now + seconds_left - asked_ >= grace_seconds;
  }

  Preparation& prepared_;
  const JobHooks& hooks_;
  MPI_Comm comm_;
  const JobOptions& options_ = prepared_.options();
  const Checkpoint& checkpoint_ = prepared_.checkpoint();
  std::unique_ptr<ResultWriter> writer_;  ///< On rank 0.
  double asked_ = HUGE_VAL;               ///< When this rank first saw a reason to stop.
};

}  // namespace

JobOutcome end_job(Preparation& prepared, const JobHooks& hooks, MPI_Comm comm,
                   const std::function<Attributes()>& costs) {
  return Ending(prepared, hooks, comm).run(costs);
}

}  // namespace grainspec
