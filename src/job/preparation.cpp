#include "job/preparation.hpp"

#include <algorithm>
#include <utility>

#include "base/time_shares.hpp"
#include "ensemble/rounds.hpp"
#include "ensemble/study_folder.hpp"
#include "grainspec/base/memory.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/version.hpp"
#include "grainspec/options/table.hpp"
#include "io/phase_summary.hpp"
#include "io/xdmf.hpp"
#include "job/job_options.hpp"

namespace grainspec {

Preparation::Preparation(JobOptions options, MPI_Comm comm, bool writes, Notify notify)
    : options_(std::move(options)), comm_(comm), notify_(std::move(notify)) {
  const int node_ranks = size_of(Communicator::node(comm_).get());
  {
    const Timed timed(Activity::medium);
    const MemorySharing sharing(node_ranks);
    collectively(comm_, [&] {
      if (options_.conductivities.empty()) validate(options_.material);
    });
    source_.emplace(medium_options_of(options_), comm_, remark_);
    collectively(comm_, [&] { read_inputs(); });
  }
  on_first_rank(comm_, [&] {
    const Timed timed(Activity::io);
    if (writes || !options_.output.empty()) claim_output(writes);
    manifest_.description.parameters.merge(Attributes(source_->parameters()));
    assign();
  });
  share_assignment();
  plan_ = make_plan(options_, *source_, workload_, comm_, remark_);
  manifest_.description.parameters["group-size"] = Index{plan_.group_size};
  if (!options_.output.empty()) warn_if_disk_is_short();
}

void Preparation::announce() const {
  if (!is_first_ || !notify_) return;
  for (const std::string& remark : remarks_) notify_(remark);
}

void Preparation::read_inputs() {
  const Composite composite = resolve_job(options_, *source_, remark_);
  Description& description = manifest_.description;
  description.parameters = parameters_of(options_, source_->lattice());
  if (!is_first_) return;
  description.origin = {{"version", version()}, {"command", options_.command}};
  if (const std::string stamp = source_->stamp(); !stamp.empty()) description.origin["input_stamp"] = stamp;
  description.medium = source_->facts();
  description.medium.merge(phase_facts(composite, *source_));
}

void Preparation::claim_output(bool writes) {
  const Path& output = options_.output;
  for (const Path& input : source_->files()) require_distinct(output, input);
  require_writable(output, true);
  if (exists(checkpoint_.folder()) && !is_directory(checkpoint_.folder()))
    throw InputError("cannot make the folder " + checkpoint_.folder().string() + ": a file has its name");
  if (writes) lock_.emplace(output, notify_);
  if (options_.if_exists != IfExists::overwrite && exists(saved_study(output)))
    throw InputError(study_folder(output).string() +
                     " holds an unfinished study, which converge continues; add `overwrite` to replace it");
  if (options_.if_exists == IfExists::refuse) {
    if (checkpoint_.exists())
      throw InputError(
          checkpoint_.folder().string() +
          " holds an unfinished job; add `resume` to continue it, or `overwrite` to start again");
    if (exists(output))
      throw InputError(output.string() + " exists; add `overwrite` to replace it, or `resume` to extend it");
  }
  if (options_.fields > 0) require_writable(xdmf_path(output), options_.if_exists != IfExists::refuse);
  if (options_.if_exists == IfExists::resume && (checkpoint_.exists() || exists(output)))
    take_up_earlier_work();
}

void Preparation::take_up_earlier_work() {
  earlier_ = parts_of(options_.output);
  const Description& recorded = earlier_.back().description;
  if (const auto stamp = recorded.origin.find("input_stamp");
      stamp != recorded.origin.end() && stamp->second == Attribute(source_->stamp()))
    source_->reuse_checksums(recorded.parameters);
  manifest_.description.parameters.merge(Attributes(source_->parameters()));
  if (const std::string text = differing_options(recorded.parameters, manifest_.description.parameters);
      !text.empty())
    throw InputError("cannot resume " + options_.output.string() + ": it was run with " + text +
                     (recorded.origin.contains("command")
                          ? ". Its command was: " + to_text(recorded.origin.at("command"))
                          : ""));
  workload_.recorded_group_size = static_cast<int>(recorded.integer("group-size"));
  manifest_.extends = earlier_[0].name == options_.output;
  if (!checkpoint_.exists()) return;
  manifest_.run = checkpoint_.manifest().run + 1;
  assignment_.with_saves = checkpoint_.with_recurrence();
}

void Preparation::assign() {
  const Index first = options_.medium.first;
  const IndexSet wanted(first, first + options_.medium.realizations);
  IndexSet with_fields;
  for (const auto& [index, stored] : fields_of(earlier_))
    if (stored.direction == direction_name(options_.field_direction)) with_fields.append({index, index + 1});
  const IndexSet lacking_fields =
      IndexSet(first, first + std::min(options_.fields, wanted.size())) - with_fields;
  assignment_.run = manifest_.run;
  assignment_.recorded = indices_of(earlier_);
  assignment_.to_solve = (wanted - assignment_.recorded) + lacking_fields;
  workload_.with_fields = !lacking_fields.empty();
  is_complete_ = assignment_.to_solve.empty() && !checkpoint_.exists();
  if (const IndexSet others = assignment_.recorded - wanted; !others.empty())
    remark_(options_.output.string() + " also holds realizations " + others.text() + ", and keeps them");
}

void Preparation::share_assignment() {
  for (IndexSet* set : {&assignment_.to_solve, &assignment_.recorded, &assignment_.with_saves})
    broadcast(comm_, *set);
  std::array<Index, 4> numbers{assignment_.run, workload_.recorded_group_size, workload_.with_fields,
                               is_complete_};
  MPI_Bcast(numbers.data(), numbers.size(), MPI_INT64_T, 0, comm_);
  assignment_.run = numbers[0];
  is_complete_ = numbers[3] != 0;
  workload_ = {.finished = options_.medium.realizations - assignment_.to_solve.size(),
               .to_solve = assignment_.to_solve.size(),
               .with_fields = numbers[2] != 0,
               .recorded_group_size = static_cast<int>(numbers[1])};
}

void Preparation::warn_if_disk_is_short() {
  if (!is_first_ || is_complete_) return;
  std::error_code unknown;
  const auto available =
      static_cast<double>(space(absolute(options_.output).parent_path(), unknown).available);
  const double needed = plan_.file_bytes + plan_.checkpoint_bytes + plan_.save_bytes;
  if (needed > available)
    remark_("the checkpoint and the result will take about " + format_bytes(needed) + ", but the disk has " +
            format_bytes(available) + " free; `keep-atoms` and `fields` set their size");
}

}  // namespace grainspec
