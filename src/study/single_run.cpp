#include "study/single_run.hpp"

namespace grainspec {
namespace {

/// The errors of one diagonal entry of a plain mean, at any rung.
class PlainErrors {
 public:
  PlainErrors(const Study& study, const LevelSamples& samples, const Traits& traits, int k)
      : study_(study), traits_(traits), k_(k) {
    // The largest box has set the limit, so the one before it measures the bias.
    while (samples.contains({0, anchor_ + 2})) ++anchor_;
    spread_ = samples.at({0, anchor_}).spread(k, k);
  }

  /// A coarse lattice that comes near the limit by chance is not known to, so the finer ones count too.
  [[nodiscard]] double bias(Rung rung) const {
    const int finest = static_cast<int>(study_.lattices.size()) - 1;
    double of_lattice = 0;
    for (int at = std::min(rung.refinement, finest); at <= finest; ++at)
      of_lattice = std::max(of_lattice, std::abs(study_.lattices[at].sigma(k_, k_) - study_.sigma(k_, k_)));
    const Complex of_box =
        study_.levels[std::min(rung.box, anchor_)].mean(k_, k_) - study_.lattices[0].sigma(k_, k_);
    return std::ldexp(of_lattice, -std::max(0, rung.refinement - finest)) +
           std::abs(of_box) / std::pow(traits_.box_growth(), std::max(0, rung.box - anchor_));
  }

  [[nodiscard]] double realizations(Rung rung, double allowed) const {
    const double room = allowed - bias(rung);
    if (!(room > 0)) return HUGE_VAL;
    const double half_width = (study_.errors.sampling(k_, k_).imag() > 0 ? 2.2414 : 1.96) * spread_;
    return std::pow(half_width / room, 2) / std::pow(traits_.box_growth(), rung.box - anchor_);
  }

 private:
  const Study& study_;
  const Traits& traits_;
  int k_;
  int anchor_ = 0;
  double spread_ = 0;
};

/// For one site of one realization, in the level that did best.
double core_seconds_a_site(const LevelSamples& levels, const Traits& traits) {
  double least = HUGE_VAL;
  for (const auto& [rung, samples] : levels) {
    const bool in_pairs = rung.refinement > 0 && traits.is_random;
    const double sites =
        traits.sites_at(rung) + (in_pairs ? traits.sites_at({rung.refinement - 1, rung.box}) : 0);
    least = std::min(least, samples.core_seconds / (sites * static_cast<double>(samples.count())));
  }
  return least;
}

}  // namespace

std::optional<SingleRun> cheapest_single_run(const Study& study, const LevelSamples& samples,
                                             const Ladder& ladder, const Reach& reach, double target) {
  const Traits& traits = ladder.traits();
  std::vector<PlainErrors> entries;
  entries.reserve(traits.dim);
  for (int k = 0; k < traits.dim; ++k) entries.emplace_back(study, samples, traits, k);
  const double fewest = traits.is_random ? 10 : 1;  // For a standard error.
  constexpr double worth_a_larger_lattice = 0.9;
  constexpr double largest_count = 1e15;
  std::optional<SingleRun> best;
  double least_sites = HUGE_VAL;
  for (int refinement = 0; refinement < std::ssize(study.lattices) + 4; ++refinement)
    for (Rung rung{refinement, 0}; rung.box < (traits.box_directions > 0 ? 30 : 1); ++rung.box) {
      if (traits.sites_at(rung) > largest_count ||
          (rung.box > 0 && traits.grains_at(rung) > reach.most_grains))
        break;
      double count = fewest;
      for (const PlainErrors& entry : entries)
        count = std::max(count, std::ceil(entry.realizations(rung, target * largest_entry(study.sigma))));
      const double sites = count * traits.sites_at(rung);
      if (count > largest_count || !(sites < worth_a_larger_lattice * least_sites)) continue;
      least_sites = sites;
      const auto whole = static_cast<Index>(count);
      best = {
          ladder.options_text(rung) + (traits.is_random ? " `realizations` " + std::to_string(whole) : ""),
          whole, traits.sites_at(rung), sites * core_seconds_a_site(samples, traits)};
    }
  return best;
}

}  // namespace grainspec
