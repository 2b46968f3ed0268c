#include "study/findings.hpp"

#include <utility>

#include "grainspec/base/numbers.hpp"
#include "study/assessment.hpp"
#include "study/single_run.hpp"

namespace grainspec {
namespace {

Tensor unknown() {
  Tensor tensor;
  tensor.entries.fill({NAN, NAN});
  return tensor;
}

std::string obstacle_text(Obstacle obstacle) {
  switch (obstacle) {
    case Obstacle::box:
      return "it would take a larger box than these ranks' memory holds, or over a million Voronoi grains";
    case Obstacle::lattice:
      return "it would take a finer lattice than these ranks' memory holds";
    case Obstacle::solver:
      return "the solves are not accurate enough; see `tolerance` and `max-steps`";
    default:
      return "its realizations would take these ranks weeks";
  }
}

/// The entry whose error has the most of this part.
const EntryLimit& most_of(const Assessment& assessment, Complex EntryLimit::*part, int dim) {
  const EntryLimit* most = &assessment.entry(0, 0);
  for (int k = 1; k < dim * dim; ++k)
    if (const EntryLimit& entry = assessment.entry(k / dim, k % dim);
        std::abs(entry.*part) > std::abs(most->*part))
      most = &entry;
  return *most;
}

void note_orders(const Assessment& assessment, int dim, std::vector<std::string>& notes) {
  const double felt = std::abs(assessment.worst().error()) / 10;
  const auto steps = [](double ratio) {
    return "the last step was " + format_number(ratio, 2) + " times the one before";
  };
  if (const EntryLimit& entry = most_of(assessment, &EntryLimit::box, dim);
      !entry.boxes.has_order && entry.boxes.ratio > 0 && std::abs(entry.box) > felt)
    notes.push_back("The boxes show no order: " + steps(entry.boxes.ratio) +
                    ", which is slower than 1/N, as near percolation. The interval is widened for that.");
  const EntryLimit& entry = most_of(assessment, &EntryLimit::lattice, dim);
  if (!(std::abs(entry.lattice) > felt)) return;
  const bool is_slow = entry.tail.ratio > 0.6;
  if (!entry.tail.has_order)
    notes.push_back(
        "The lattices show no order yet" +
        (is_slow ? ": " + steps(entry.tail.ratio) +
                       ", as on coarse lattices and at sharp corners of high contrast"
                 : "") +
        ". So the steps to come are only guessed, and the interval is widened by a bound on them.");
  else if (is_slow)
    notes.push_back("The lattices converge slowly: " + steps(entry.tail.ratio) +
                    ", as at sharp corners of high contrast. The interval is widened for that.");
}

void note_medium(const Ladder& ladder, const LevelSamples& samples, std::vector<std::string>& notes) {
  if (ladder.description().parameters.contains("input"))
    notes.emplace_back(
        "The map is the medium, so only its lattice is refined. The box error, by which it "
        "differs from the material around it, is unknown and left out.");
  if (const std::string uniform = ladder.uniform_directions(); !uniform.empty())
    notes.push_back("With one grain along " + uniform + ", the medium is taken not to vary that way.");
  Index unconverged = 0;
  for (const auto& level : samples) unconverged += level.second.unconverged;
  if (unconverged > 0)
    notes.push_back(std::to_string(unconverged) +
                    " realizations missed the tolerance. The solver's error holds their bounds.");
}

}  // namespace

Findings::Findings(const Ladder& ladder, double target, LevelSamples earlier)
    : ladder_(ladder), target_(target), symmetries_(Symmetries::of_limit(ladder.description())) {
  for (auto& level : earlier)
    extend(level.first, [&level](Samples& kept) { kept = std::move(level.second); });
}

void Findings::extend(Rung rung, const std::function<void(Samples&)>& add) {
  Samples& samples = samples_[rung];
  add(samples);
  const Term& term = terms_[rung] = samples.term(symmetries_);
  const Estimate own = samples.mean(symmetries_);
  StudyLevel& level = levels_[rung] = ladder_.level(rung);
  level.realizations = samples.count();
  level.mean = own.sigma;
  level.standard_error = own.sigma_stderr;
  level.difference = term.mean;
  level.difference_stderr = term.standard_error;
  level.seconds = samples.seconds;
}

Study Findings::study(const Decision& decision, const Reach& reach) const {
  const Traits& traits = ladder_.traits();
  Study study;
  study.description = ladder_.description();
  study.state = decision.batch ? JobState::running : JobState::finished;
  study.target_met = !decision.batch && decision.obstacle == Obstacle::none;
  study.sigma = study.error = unknown();
  study.errors = {unknown(), unknown(), unknown(), unknown()};
  for (const auto& level : levels_) study.levels.push_back(level.second);
  note_medium(ladder_, samples_, study.notes);
  if (terms_.empty()) return study;

  const Assessment assessment(terms_, traits);
  study.sigma = assessment.tensor(&EntryLimit::value);
  study.lattices.resize(lattices_in(terms_));
  for (int k = 0; k < traits.dim * traits.dim; ++k)
    for (std::size_t refinement = 0; refinement < study.lattices.size(); ++refinement) {
      const int i = k / traits.dim;
      const int j = k % traits.dim;
      study.lattices[refinement].sigma(i, j) = assessment.entry(i, j).on_lattice[refinement];
      study.lattices[refinement].sigma_stderr(i, j) = assessment.entry(i, j).on_lattice_stderr[refinement];
    }
  if (gives_interval(terms_, traits)) {
    const Tensor box_noise = assessment.tensor(&EntryLimit::box_noise);
    const Tensor lattice_noise = assessment.tensor(&EntryLimit::lattice_noise);
    study.errors = {assessment.tensor(&EntryLimit::sampling) - box_noise - lattice_noise,
                    assessment.tensor(&EntryLimit::box) + box_noise,
                    assessment.tensor(&EntryLimit::lattice) + lattice_noise,
                    assessment.tensor(&EntryLimit::solver)};
    study.error = study.errors.total();
    note_orders(assessment, traits.dim, study.notes);
  }
  if (decision.obstacle != Obstacle::none)
    study.notes.push_back("The target is out of reach: " + obstacle_text(decision.obstacle) + ".");
  if (study.target_met) study.single_run = cheapest_single_run(study, samples_, ladder_, reach, target_);
  return study;
}

}  // namespace grainspec
