#include "grainspec/job/in_memory.hpp"

#include <algorithm>
#include <climits>
#include <numeric>
#include <utility>

#include "base/hdf5_image.hpp"
#include "ensemble/journal.hpp"
#include "grainspec/base/numbers.hpp"
#include "io/result_datasets.hpp"
#include "io/result_format.hpp"
#include "io/result_writer.hpp"
#include "job/group_solver.hpp"
#include "job/guarded_hooks.hpp"
#include "job/liaison.hpp"
#include "job/preparation.hpp"

namespace grainspec {
namespace {

constexpr double most_bytes = 1 << 30;

void require_room(double bytes, double allowed) {
  if (bytes > allowed)
    throw InputError("the realizations take about " + format_bytes(bytes) +
                     ", which is too much to hold in memory; give an `output`, or a smaller `keep-atoms`");
}

/// The records of this group's realizations, as a journal would hold them. Empty but on its leader.
std::vector<double> solve_share(const Preparation& prepared, GroupSolver& group, Liaison& liaison) {
  std::vector<double> words;
  const Plan& plan = prepared.plan();
  group.set_up();
  for (Index position = group.number(); position < plan.to_solve; position += plan.groups) {
    liaison.keep_in_touch(nullptr);
    if (liaison.vote().stop) break;
    group.begin(prepared.assignment().to_solve[position]);
    while (group.solver().advance()) {
      liaison.note_step();
      liaison.keep_in_touch(&group.solver());
      if (liaison.vote().stop) return words;
    }
    liaison.note_step();
    if (const std::optional<Record> record = group.finish({})) {
      encode(*record, words);
      liaison.note_solved();
    }
  }
  return words;
}

/// Collective. Those of all ranks, on rank 0.
std::vector<double> gathered(std::vector<double> words, MPI_Comm comm) {
  if (size_of(comm) == 1) return words;
  require_room(sum_over(comm, sizeof(double) * static_cast<double>(words.size())), 0.9 * INT_MAX);
  const auto own = static_cast<int>(words.size());
  std::vector<int> counts(size_of(comm)), starts(counts.size());
  MPI_Gather(&own, 1, MPI_INT, counts.data(), 1, MPI_INT, 0, comm);
  std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
  std::vector<double> all(starts.back() + counts.back());
  MPI_Gatherv(words.data(), own, MPI_DOUBLE, all.data(), counts.data(), starts.data(), MPI_DOUBLE, 0, comm);
  return all;
}

/// The bytes of the result file.
std::string image_of(std::vector<Record> records, const Description& description) {
  std::sort(records.begin(), records.end(),
            [](const Record& a, const Record& b) { return a.row.index < b.row.index; });
  Parts parts(1);
  Part& part = parts[0];
  part.description = description;
  for (const Record& record : records) {
    const IndexRange own{record.row.index, record.row.index + 1};
    part.indices.append(own);
    if (!record.measures.empty()) part.with_atoms.append(own);
  }
  part.open = [&records]() -> Part::Reader {
    return [&records](Index position, bool) { return records[position]; };
  };
  const h5::Handle file = h5::create_in_memory();
  static_cast<void>(write_datasets(file, parts, part.with_atoms, description, {}));
  write_description(file, result_format, description_of_file(description, parts));
  return h5::image_of(file);
}

std::optional<ResultFile> run(JobOptions options, MPI_Comm comm, const JobHooks& hooks) {
  if (options.fields > 0) throw InputError("`fields` needs an `output`, in which to store them");
  options.output.clear();
  Preparation prepared(std::move(options), comm, false, hooks.notify);
  const Plan& plan = prepared.plan();
  require_room(plan.checkpoint_bytes, most_bytes);
  const Description& description = prepared.manifest().description;
  GroupSolver group(prepared.options(), plan, Layout(description), prepared.source(), comm);
  Liaison liaison(prepared.options(), hooks, comm, group.comm());
  collectively(comm, [&] {
    if (group.has_work()) group.make_medium(prepared.assignment().to_solve[group.number()]);
  });
  prepared.announce();
  if (rank_of(comm) == 0 && hooks.planned) hooks.planned(plan);

  liaison.start();
  std::vector<double> words;
  std::exception_ptr failure;
  try {
    if (group.has_work()) words = solve_share(prepared, group, liaison);
  } catch (const std::exception& error) {
    // A refusal comes on all the ranks of a group alike. After anything else, the rest of it may be waiting.
    if (plan.group_size > 1 && dynamic_cast<const InputError*>(&error) == nullptr) {
      if (hooks.notify) hooks.notify(error.what());
      abort_all(comm, 1);
    }
    failure = std::current_exception();
    liaison.ask_all_to_stop();
  }
  group.release();
  liaison.rest([] {});
  collectively(comm, [&failure] {
    if (failure) std::rethrow_exception(failure);
  });
  if (liaison.solved() < plan.to_solve) return std::nullopt;

  words = gathered(std::move(words), comm);
  std::string image;
  on_first_rank(comm, [&] {
    std::vector<Record> records = decode_all(std::exchange(words, {}), Layout(description));
    image = image_of(std::move(records), description);
  });
  if (plan.ranks > 1) broadcast(comm, image);
  return ResultFile::from_image(image);
}

}  // namespace

std::optional<ResultFile> run_in_memory(const JobOptions& options, MPI_Comm comm, const JobHooks& hooks) {
  const GuardedHooks guarded(hooks);
  std::optional<ResultFile> result = run(options, comm, guarded.get());
  guarded.rethrow();
  return result;
}

}  // namespace grainspec
