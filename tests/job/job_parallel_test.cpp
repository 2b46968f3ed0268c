#include <csignal>
#include <stdexcept>

#include "grainspec/base/hdf5.hpp"
#include "grainspec/base/mpi.hpp"
#include "grainspec/io/summary.hpp"
#include "grainspec/job/in_memory.hpp"
#include "grainspec/job/merge.hpp"
#include "job/small_job.hpp"
#include "support/files.hpp"

namespace grainspec {
namespace {

using test::expect_same_result;
using test::refusal;
using test::small_job;
using testing::HasSubstr;

/// Every rank has the folder of rank 0.
class ParallelJob : public testing::Test {
 protected:
  ~ParallelJob() override { MPI_Barrier(MPI_COMM_WORLD); }

  [[nodiscard]] Path shared(const std::string& name) const {
    std::string path = (own_ / name).string();
    broadcast(MPI_COMM_WORLD, path);
    return path;
  }

  /// The result of this rank alone.
  [[nodiscard]] Path alone(JobOptions options) const {
    options.output = own_ / "alone.h5";
    options.if_exists = IfExists::overwrite;
    EXPECT_EQ(run_job(options, MPI_COMM_SELF), JobOutcome::finished);
    return options.output;
  }

  [[nodiscard]] static bool is_last_rank() { return rank_of(MPI_COMM_WORLD) == size_of(MPI_COMM_WORLD) - 1; }

  test::ScratchFolder own_;
};

TEST_F(ParallelJob, TheRanksChangeNoBitOfTheResult) {
  const JobOptions options = small_job(shared("a.h5"), 23);
  std::vector<Index> planned, solved;
  JobHooks hooks;
  hooks.planned = [&](const Plan& plan) { planned.push_back(plan.to_solve); };
  hooks.progress = [&](const Progress& progress) { solved.push_back(progress.solved); };
  EXPECT_EQ(run_job(options, MPI_COMM_WORLD, hooks), JobOutcome::finished);
  EXPECT_EQ(planned, std::vector<Index>(rank_of(MPI_COMM_WORLD) == 0 ? 1 : 0, 23));
  EXPECT_TRUE(std::is_sorted(solved.begin(), solved.end()));
  expect_same_result(options.output, alone(options));
}

TEST_F(ParallelJob, OneRequestOnOneRankStopsItAndAResumedJobIsTheUnbrokenOne) {
  JobOptions options = small_job(shared("a.h5"), 9);
  int polls = 0;
  JobHooks hooks;
  hooks.stop_requested = [&] { return is_last_rank() && ++polls == 10; };
  EXPECT_EQ(run_job(options, MPI_COMM_WORLD, hooks), JobOutcome::stopped);
  EXPECT_FALSE(exists(options.output));
  EXPECT_THAT(refusal([&] { run_job(options, MPI_COMM_WORLD); }), HasSubstr("`resume`"));
  options.if_exists = IfExists::resume;
  EXPECT_EQ(run_job(options, MPI_COMM_WORLD), JobOutcome::finished);
  expect_same_result(options.output, alone(options));
}

TEST_F(ParallelJob, AHookThatThrowsStopsAllRanksAndItsExceptionComesThrough) {
  JobOptions options = small_job(shared("a.h5"), 9);
  int polls = 0;
  JobHooks hooks;
  hooks.stop_requested = [&] {
    return is_last_rank() && ++polls == 10 ? throw std::domain_error("") : false;
  };
  if (is_last_rank())
    EXPECT_THROW(run_job(options, MPI_COMM_WORLD, hooks), std::domain_error);
  else
    EXPECT_EQ(run_job(options, MPI_COMM_WORLD, hooks), JobOutcome::stopped);
  options.if_exists = IfExists::resume;
  EXPECT_EQ(run_job(options, MPI_COMM_WORLD), JobOutcome::finished);
  expect_same_result(options.output, alone(options));
}

TEST_F(ParallelJob, InMemoryEveryRankGetsWhatTheFileWouldHold) {
  JobOptions options = small_job(own_ / "unread.h5", 7);
  options.medium.first = 3;
  options.keep_atoms = 5;
  std::optional<ResultFile> result = run_in_memory(options, MPI_COMM_WORLD);
  EXPECT_TRUE(is_empty(options.output.parent_path()));
  ResultFile on_disk(alone(options));
  if (!result) FAIL();
  expect_same_result(*result, on_disk);
  EXPECT_EQ(result->kept(), 5);
  EXPECT_EQ(summarize(*result).indices, "3-9");
  ResultFile saved(own_.write("saved.h5", result->image()));
  expect_same_result(saved, on_disk);
  ResultFile copied = ResultFile::from_image(on_disk.image());
  expect_same_result(copied, on_disk);

  options.group_size = size_of(MPI_COMM_WORLD);
  const std::optional<ResultFile> in_a_group = run_in_memory(options, MPI_COMM_WORLD);
  if (!in_a_group) FAIL();
  EXPECT_LT(largest_entry(in_a_group->sigma().mean - on_disk.sigma().mean), 1e-9);
}

TEST_F(ParallelJob, InMemoryAResultMayLackMeasures) {
  JobOptions options = small_job({}, 4);
  const ResultFile by_recurrence(alone(options));
  options.solver = {.method = Method::cg};
  std::optional<ResultFile> result = run_in_memory(options, MPI_COMM_WORLD);
  if (!result) FAIL();
  EXPECT_TRUE(result->description().measures().empty());
  EXPECT_EQ(summarize(*result).kept, 0);
  EXPECT_LT(largest_entry(result->sigma().mean - by_recurrence.sigma().mean), 1e-9);
}

TEST_F(ParallelJob, InMemoryItStopsAndRefusesOnEveryRank) {
  JobOptions options = small_job({}, 9);
  JobHooks hooks;
  hooks.stop_requested = is_last_rank;
  EXPECT_FALSE(run_in_memory(options, MPI_COMM_WORLD, hooks));
  const auto refused = [&] {
    return refusal([&] { static_cast<void>(run_in_memory(options, MPI_COMM_WORLD)); });
  };
  options.medium.realizations = 100000000;
  EXPECT_THAT(refused(), HasSubstr("too much to hold in memory"));
  options.fields = 1;
  EXPECT_THAT(refused(), HasSubstr("`fields` needs an `output`"));
}

auto entries_of(const Path& folder) { return std::distance(std::filesystem::directory_iterator(folder), {}); }

TEST(Job, ManyCallsLeaveNothingBehind) {
  const test::ScratchFolder folder;
  JobOptions options = small_job(folder / "a.h5", 1);
  options.if_exists = IfExists::resume;
  options.fields = 2;
  const auto handler = std::signal(SIGUSR1, SIG_IGN);
  const auto held = [] {
    return std::pair(entries_of("/proc/self/fd"), H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL));
  };
  EXPECT_EQ(run_job(options, MPI_COMM_SELF), JobOutcome::finished);
  const auto before = held();
  while (++options.medium.realizations <= 6) EXPECT_EQ(run_job(options, MPI_COMM_SELF), JobOutcome::finished);
  EXPECT_EQ(held(), before);
  EXPECT_EQ(std::signal(SIGUSR1, handler), SIG_IGN);
  EXPECT_EQ(entries_of(options.output.parent_path()), 2);  // With the XDMF file.
  EXPECT_EQ(ResultFile(options.output).realizations(), 6);
}

TEST(Job, TooFewStepsAreToldOfAndNotPassedOff) {
  const test::ScratchFolder folder;
  JobOptions options = small_job(folder / "a.h5", 2);
  std::string told;
  JobHooks hooks;
  hooks.notify = [&told](const std::string& text) { told += text; };
  options.solver.max_steps = 16;
  static_cast<void>(plan_job(options, MPI_COMM_SELF, hooks.notify));
  EXPECT_EQ(told, "");
  options.solver.max_steps = 3;
  EXPECT_EQ(run_job(options, MPI_COMM_SELF, hooks), JobOutcome::missed_tolerance);
  EXPECT_THAT(told, HasSubstr("`max-steps` 3 cuts the 16 steps"));
  EXPECT_FALSE(ResultFile(options.output).row(1).converged);
}

TEST(Merge, PartsInAnyOrderGiveTheFileOfOneRun) {
  const test::ScratchFolder folder;
  const auto solve = [&folder](const char* name, Index first, Index count, std::uint64_t seed = 0) {
    JobOptions options = small_job(folder / name, count);
    options.medium.first = first;
    options.medium.seed = seed;
    options.fields = first == 0 ? 1 : 0;
    EXPECT_EQ(run_job(options, MPI_COMM_SELF), JobOutcome::finished);
    return options.output;
  };
  const Path whole = solve("whole.h5", 0, 6), output = folder / "merged.h5";
  const Path p = solve("p.h5", 0, 2), q = solve("q.h5", 2, 1), r = solve("r.h5", 3, 3);
  merge_results({{r, p, q}, output, false, ""});
  expect_same_result(output, whole, 1e-14);
  EXPECT_EQ(ResultFile(output).fields(0).current, ResultFile(whole).fields(0).current);

  EXPECT_THAT(refusal([&] { merge_results({{p, q}, output, false, ""}); }), HasSubstr("`overwrite`"));
  EXPECT_THAT(refusal([&] {
                merge_results({{whole, q}, output, true, ""});
              }),
              HasSubstr("both hold realizations 2"));
  const Path other = solve("other.h5", 2, 1, 1);
  EXPECT_THAT(refusal([&] { merge_results({{p, other}, output, true, ""}); }), HasSubstr("`seed` 1, not 0"));
  std::string told;
  merge_results({{p, r}, output, true, ""}, [&told](const std::string& text) { told += text; });
  EXPECT_THAT(told, HasSubstr("no part holds realizations 2"));
}

}  // namespace
}  // namespace grainspec
