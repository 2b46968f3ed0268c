#include "study/strategy.hpp"

#include <array>
#include <numeric>
#include <utility>

#include "study/allocation.hpp"
#include "study/assessment.hpp"

namespace grainspec {
namespace {

/// So much work goes into narrowing an interval that cannot reach its target: about ten seconds of a core.
constexpr double patience = 1e9;

/// Of a variance. A study that aimed at no less than it needs would stop most often where its own are low.
constexpr double margin = 0.9;

bool fits(Rung rung, const Traits& traits, const Reach& reach) {
  const bool exists =
      (rung.box == 0 || traits.box_directions > 0) && (rung.refinement == 0 || traits.lattice_directions > 0);
  return exists && traits.sites_at(rung) <= reach.most_sites &&
         (rung.box == 0 || traits.grains_at(rung) <= reach.most_grains);
}

/// Enough for a variance, also of a few grains or a rare phase, whose values are far from normal.
Batch opening(Rung rung, const Traits& traits) {
  if (!traits.is_random) return {rung, 1};
  constexpr double cheap_sites = 1 << 21;
  const double cheap_grains = cheap_sites / traits.sites_at(rung) * traits.grains_at(rung);
  const double grains =
      std::max(std::min(rung.refinement == 0 ? 1024.0 : 256.0, cheap_grains), 50 / traits.rarest_phase);
  const double fewest = rung.refinement == 0 ? 12 : 8;
  return {rung, static_cast<Index>(std::clamp(std::ceil(grains / traits.grains_at(rung)), fewest, 1e5))};
}

class Strategist {
 public:
  Strategist(const Terms& terms, const Traits& traits, const Reach& reach, double target)
      : terms_(terms), traits_(traits), reach_(reach), assessment_(terms, traits) {
    allowed_ = target * assessment_.scale();
    find_firm_bounds();
  }

  [[nodiscard]] Decision decide() {
    if (error_ <= allowed_) {
      const std::optional<Batch> box = cheap_box();
      return {box ? box : batch_for_checks(allowed_, HUGE_VAL), Obstacle::none};
    }
    const auto [obstacle, least_error] = foresee();
    // Aiming at a quarter of the error at a time keeps its parts in balance whenever the study stops.
    aim_ = std::max({allowed_, error_ / 4, obstacle == Obstacle::none ? 0 : 1.5 * least_error});
    const std::optional<Batch> batch = error_ > aim_ ? next_batch() : std::nullopt;
    if (!batch) return {std::nullopt, obstacle == Obstacle::none ? largest_part() : obstacle};
    if (obstacle != Obstacle::none && costs_.spent() + costs_.of(*batch) > patience)
      return {std::nullopt, obstacle};
    return {batch, Obstacle::none};
  }

 private:
  /// A new level, and by how much it should lower the bounds of the box and the lattice.
  struct Move {
    Batch batch;
    double gain = 0;
  };

  [[nodiscard]] bool fits(Rung rung) const { return grainspec::fits(rung, traits_, reach_); }
  [[nodiscard]] Rung next_box(int refinement) const { return {refinement, boxes_in(terms_, refinement)}; }

  /// The lattice's error, and then each refinement's share in the box's.
  [[nodiscard]] static std::vector<double> bounds_of(const EntryLimit& entry) {
    const double sum = std::accumulate(entry.box_bounds.begin(), entry.box_bounds.end(), 0.0);
    std::vector<double> bounds{std::abs(entry.lattice)};
    for (const double bound : entry.box_bounds)
      bounds.push_back(sum > 0 ? std::abs(entry.box) * bound / sum : 0);
    return bounds;
  }

  /// A bound that barely stands out of its noise calls for realizations, not for a dearer level: so it counts
  /// as sampling error here, up to three times what that is.
  void find_firm_bounds() {
    firm_bounds_ = bounds_of(worst_);
    std::vector<double> soft =
        bounds_of(Assessment(terms_, traits_, Reading::firm).entry(worst_.row, worst_.column));
    for (std::size_t k = 0; k < soft.size(); ++k) soft[k] = std::max(0.0, firm_bounds_[k] - soft[k]);
    const double sum = std::accumulate(soft.begin(), soft.end(), 0.0);
    const double share = sum > 3 * sampling_ ? 3 * sampling_ / sum : 1;
    for (std::size_t k = 0; k < soft.size(); ++k) firm_bounds_[k] -= share * soft[k];
    sampling_ += share * sum;
  }

  [[nodiscard]] double lattice_error() const { return firm_bounds_[0]; }
  [[nodiscard]] double box_error(int refinement) const { return firm_bounds_[1 + refinement]; }

  [[nodiscard]] Obstacle largest_part() const {
    const std::array parts{std::abs(worst_.box), std::abs(worst_.lattice), std::abs(worst_.solver),
                           sampling_};
    return static_cast<Obstacle>(1 + (std::max_element(parts.begin(), parts.end()) - parts.begin()));
  }

  /// What would be left of the lattice's error on the finest lattice that fits, if all went well.
  [[nodiscard]] double best_lattice_error() const {
    const int lattices = lattices_in(terms_);
    double error = lattice_error();
    if (!fits({lattices, 0})) return error;
    if (!worst_.tail.has_order) error /= 4;  // One may show yet.
    const double ratio = lattices > 4 && worst_.tail.ratio > 0.4 ? std::min(worst_.tail.ratio, 1.0) : 0.4;
    for (int refinement = lattices; refinement < 40 && fits({refinement, 0}); ++refinement) error *= ratio;
    return error;
  }

  [[nodiscard]] double best_box_error() const {
    double sum = 0;
    for (int refinement = 0; refinement < lattices_in(terms_); ++refinement) {
      double error = box_error(refinement);
      for (Rung rung = next_box(refinement); rung.box < 40 && fits(rung); ++rung.box)
        error /= traits_.box_growth();
      sum += error;
    }
    return sum;
  }

  /// What puts the target out of reach, if anything, and the error that no work would remove.
  [[nodiscard]] std::pair<Obstacle, double> foresee() const {
    const std::array parts{best_box_error(), best_lattice_error(), std::abs(worst_.solver)};
    const double least = parts[0] + parts[1] + parts[2];
    if (least > 0.95 * allowed_)
      return {static_cast<Obstacle>(1 + (std::max_element(parts.begin(), parts.end()) - parts.begin())),
              least};
    return {sampling_work(allowed_ - least) > reach_.most_work ? Obstacle::sampling : Obstacle::none, least};
  }

  [[nodiscard]] Allocation allocation(double sampling) const {
    return allocate(terms_, worst_.variances, costs_, margin * std::pow(sampling / sampling_, 2));
  }

  [[nodiscard]] double sampling_work(double sampling) const {
    if (sampling >= sampling_) return sampling >= 0 ? 0 : HUGE_VAL;
    return sampling > 0 ? allocation(sampling).work : HUGE_VAL;
  }

  /// A box of twice the side gives as much for the same work, and with less bias: so it takes over from one
  /// that would need many realizations.
  [[nodiscard]] Batch batch_for(const Allocation& wanted) const {
    const Rung rung = wanted.most_useful;
    const auto count = static_cast<double>(terms_.at(rung).count);
    const Rung larger = next_box(rung.refinement);
    constexpr double roomy_sites = 1 << 21;  // Beyond this, a site costs more.
    if (larger.box == rung.box + 1 && fits(larger) && traits_.sites_at(larger) <= roomy_sites &&
        wanted.counts.at(rung) > 4 * traits_.box_growth())
      return opening(larger, traits_);
    // What is wanted rests on noisy variances, so a dear batch is only a small part of the work so far.
    const double most =
        std::clamp(costs_.spent() / 5 / costs_.of(rung), count / 2, count * (count < 32 ? 3 : 7));
    return {rung, static_cast<Index>(std::ceil(std::clamp(wanted.counts.at(rung) - count, count / 8, most)))};
  }

  [[nodiscard]] std::optional<Batch> sampling_batch(double sampling) const {
    return sampling > 0 && sampling < sampling_ ? std::optional(batch_for(allocation(sampling)))
                                                : std::nullopt;
  }

  /// A study ends only when what the noise of its checks may hide is small beside the target.
  [[nodiscard]] std::optional<Batch> batch_for_checks(double error, double most_work) const {
    const double most = std::pow(0.3 * error, 2);
    for (int k = 0; k < traits_.dim * traits_.dim; ++k) {
      const std::map<Rung, double>& variances =
          assessment_.entry(k / traits_.dim, k % traits_.dim).check_variances;
      double sum = 0;
      for (const auto& level : variances) sum += level.second;
      if (!(sum > most)) continue;
      const Allocation wanted = allocate(terms_, variances, costs_, margin * most / sum);
      if (wanted.work < most_work) return batch_for(wanted);
    }
    return std::nullopt;
  }

  /// A step's doubt about its only box is inherited from the steps before, so those get a second box first.
  [[nodiscard]] Batch box_for(int refinement) const {
    while (refinement > 0 && boxes_in(terms_, refinement) == 1 && boxes_in(terms_, refinement - 1) == 1)
      --refinement;
    const Batch larger = opening(next_box(refinement), traits_);
    // The small boxes show by which law the bias falls, and for little work.
    const double grains =
        std::min(static_cast<double>(larger.count) * traits_.grains_at(larger.rung) / 16, 3e4);
    for (Rung rung; refinement == 0 && traits_.box_directions > 0 && rung.box < larger.rung.box; ++rung.box) {
      const auto wanted = static_cast<Index>(grains / traits_.grains_at(rung));
      if (const Index count = terms_.at(rung).count; 2 * count < wanted) return {rung, wanted - count};
    }
    return larger;
  }

  /// The bounds of boxes are cautious. Where one would make up much of the interval, a little work removes
  /// it.
  [[nodiscard]] std::optional<Batch> cheap_box() const {
    const std::vector<double> bounds = bounds_of(worst_);
    for (int refinement = 0; refinement < lattices_in(terms_); ++refinement) {
      const Batch batch = box_for(refinement);
      double work = costs_.of(batch);
      if (const Rung before{batch.rung.refinement, batch.rung.box - 1}; !terms_.contains(batch.rung))
        work =
            std::max(work, costs_.of(Batch{before, terms_.at(before).count}));  // It must make up for those.
      if (bounds[1 + refinement] > error_ / 10 && fits(batch.rung) && work < costs_.spent() / 3) return batch;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<Move> best_move() const {
    // A step from a box of a few grains is not fit to judge the lattice by.
    const int finest = lattices_in(terms_) - 1;
    const bool is_cramped =
        traits_.grains_at({finest, boxes_in(terms_, finest) - 1}) < 32 && fits(next_box(finest));
    std::vector<Move> moves{
        {is_cramped ? box_for(finest) : opening({finest + 1, 0}, traits_), lattice_error() / 2}};
    for (int refinement = 0; refinement < lattices_in(terms_); ++refinement)
      moves.push_back({box_for(refinement), 0.75 * box_error(refinement)});
    std::erase_if(moves,
                  [this](const Move& move) { return !fits(move.batch.rung) || move.gain < aim_ / 100; });
    if (moves.empty()) return std::nullopt;
    return *std::max_element(moves.begin(), moves.end(), [this](const Move& a, const Move& b) {
      return a.gain / costs_.of(a.batch) < b.gain / costs_.of(b.batch);
    });
  }

  [[nodiscard]] std::optional<Batch> next_batch() const {
    const double room = aim_ - (error_ - sampling_);
    const std::optional<Move> move = best_move();
    if (!move) return sampling_batch(room > aim_ / 20 || sampling_ < aim_ / 4 ? room : aim_ / 5);
    const double move_work = costs_.of(move->batch);
    const double staying = room > aim_ / 20 ? sampling_work(room) : HUGE_VAL;
    if (staying <= move_work + sampling_work(std::max(room + move->gain, 0.4 * aim_)))
      return sampling_batch(room);
    // Realizations that are needed anyway come before a dearer level, whose need may be no more than noise.
    const double needed = 0.6 * aim_;
    if (needed < sampling_ && sampling_work(needed) < move_work) return sampling_batch(needed);
    return batch_for_checks(aim_, move_work).value_or(move->batch);
  }

  const Terms& terms_;
  const Traits& traits_;
  const Reach& reach_;
  Costs costs_{terms_, traits_};
  Assessment assessment_;
  const EntryLimit& worst_ = assessment_.worst();
  double error_ = std::abs(worst_.error());
  double sampling_ = std::abs(worst_.sampling);
  std::vector<double> firm_bounds_;
  double allowed_ = 0;
  double aim_ = 0;
};

}  // namespace

std::vector<Batch> first_batches(const Traits& traits, const Reach& reach) {
  // Boxes of a few grains a side are not yet on the 1/N line, and a rare phase needs room to show.
  const double roomy = std::max(std::pow(8, traits.box_directions), std::min(4 / traits.rarest_phase, 1e5));
  std::vector<Rung> rungs{{0, 0}, {0, 1}};
  while (traits.box_directions > 0 && traits.grains_at(rungs.back()) < roomy)
    rungs.push_back({0, rungs.back().box + 1});
  // On fewer sites a grain, the steps may still be growing.
  const double resolved = std::pow(16, traits.box_directions);
  for (Rung rung{1, 0};
       rung.refinement < 3 ||
       (traits.box_directions > 0 && traits.sites_at({rung.refinement - 1, 0}) < resolved * traits.grains);
       ++rung.refinement)
    rungs.push_back(rung);
  std::vector<Batch> batches;
  for (const Rung rung : rungs)
    if (rung == Rung{} || fits(rung, traits, reach)) batches.push_back(opening(rung, traits));
  return batches;
}

bool gives_interval(const Terms& terms, const Traits& traits) {
  return !terms.empty() && (traits.box_directions == 0 || boxes_in(terms, 0) > 1) &&
         (traits.lattice_directions == 0 || lattices_in(terms) > 1);
}

Decision decide(const Terms& terms, const Traits& traits, const Reach& reach, double target) {
  for (const Batch& batch : first_batches(traits, reach))
    if (!terms.contains(batch.rung)) return {batch};
  if (!gives_interval(terms, traits))
    return {std::nullopt, lattices_in(terms) > 1 ? Obstacle::box : Obstacle::lattice};
  return Strategist(terms, traits, reach, target).decide();
}

}  // namespace grainspec
