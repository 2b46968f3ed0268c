#include "study/batch_runner.hpp"

#include <utility>

#include "grainspec/base/mpi.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/job/in_memory.hpp"
#include "study/study_file.hpp"

namespace grainspec {
namespace {

constexpr std::string_view batch_prefix = "batch-";

std::vector<Path> files_in(const Path& folder, std::string_view prefix) {
  std::vector<Path> found;
  if (!is_directory(folder)) return found;
  for (const auto& entry : std::filesystem::directory_iterator(folder))
    if (entry.path().filename().string().starts_with(prefix)) found.push_back(entry.path());
  return found;
}

/// An ensemble that was resumed records its last run's time, and how many realizations that solved.
double seconds_of(const ResultFile& result) {
  const Attributes& origin = result.description().origin;
  return std::get<double>(origin.at("solve_seconds")) * static_cast<double>(result.realizations()) /
         static_cast<double>(std::max<Index>(1, std::get<Index>(origin.at("solved"))));
}

}  // namespace

BatchRunner::BatchRunner(const Ladder& ladder, Path folder, MPI_Comm comm, JobHooks hooks)
    : ladder_(ladder), folder_(std::move(folder)), comm_(comm), hooks_(std::move(hooks)) {
  // Each ensemble would repeat the warnings that the study has given.
  if (hooks_.notify)
    hooks_.notify = [notify = hooks_.notify](const std::string& message) {
      if (!message.starts_with("warning: ")) notify(message);
    };
}

JobOptions BatchRunner::job_at(int refinement) const {
  const Rung rung = batch_.rung;
  JobOptions job = ladder_.job({refinement, rung.box});
  // Each level has indices of its own, and so realizations of its own.
  job.medium.first = ((Index{rung.refinement} * 64 + rung.box) << 40) + known_;
  job.medium.realizations = batch_.count;
  job.if_exists = IfExists::resume;
  job.output =
      folder_ / (std::string(batch_prefix) + std::to_string(refinement) + "-" +
                 std::to_string(job.medium.first) + "-" + std::to_string(batch_.count) + "-" +
                 format_number(job.solver.tolerance) + "-" + std::to_string(job.solver.max_steps) + ".h5");
  return job;
}

bool BatchRunner::solve(const Batch& batch, Index known, bool is_brief) {
  batch_ = batch;
  known_ = known;
  const auto start = std::chrono::steady_clock::now();
  double recorded_seconds = 0;
  for (int at = batch.rung.refinement - (solves_pairs() ? 1 : 0); at <= batch.rung.refinement; ++at) {
    JobOptions job = job_at(at);
    if (is_brief) {
      job.time_limit.reset();
      std::optional<ResultFile> result = run_in_memory(job, comm_, hooks_);
      if (!result) return false;
      if (rank_of(comm_) == 0) results_.push_back(std::move(*result));
      continue;
    }
    if (run_job(job, comm_, hooks_) == JobOutcome::stopped) return false;
    collectively(comm_, [&] {
      if (rank_of(comm_) == 0) recorded_seconds += seconds_of(results_.emplace_back(job.output));
    });
  }
  seconds_ = std::max(recorded_seconds,
                      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  return true;
}

void BatchRunner::collect(Findings& findings) {
  const Rung rung = batch_.rung;
  const auto record = [](ResultFile& result, Index position) {
    return Record{result.row(position), {}, {}, result.controls(position)};
  };
  Record before;
  if (rung.refinement > 0 && !solves_pairs()) {
    const Samples& solved = findings.samples().at({rung.refinement - 1, rung.box});
    before.row.sigma = solved.sigma[0];
    before.row.error_bound = solved.error_bounds;
  }
  findings.extend(rung, [&](Samples& samples) {
    for (Index position = 0; position < batch_.count; ++position) {
      if (solves_pairs()) before = record(results_.front(), position);
      samples.add(record(results_.back(), position), rung.refinement > 0 ? &before : nullptr);
    }
    samples.seconds += seconds_;
    samples.core_seconds += seconds_ * size_of(comm_);
  });
  for (int back = 0; back < std::ssize(results_); ++back)
    collected_.push_back(job_at(rung.refinement - back).output);
  results_.clear();
}

void BatchRunner::remove_collected() {
  for (const Path& output : std::exchange(collected_, {})) remove(output);
}

void remove_study_folder(const Path& output) {
  const Path folder = study_folder(output);
  if (!is_directory(folder)) return;
  remove(saved_study(output));
  for (const Path& file : files_in(folder, batch_prefix)) remove_all(file);
  for (const Path& file : files_in(folder, "pending-")) remove(file);
  std::error_code not_empty;
  remove(folder, not_empty);
}

}  // namespace grainspec
