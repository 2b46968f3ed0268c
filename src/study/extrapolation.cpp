#include "study/extrapolation.hpp"

#include <functional>

namespace grainspec {
namespace {

/// What follows a step, in units of that step, if each is `ratio` times the one before. At most `longest`.
double tail_length(double ratio, double longest) {
  return ratio < longest / (1 + longest) ? ratio / (1 - ratio) : longest;
}

/// At a corner of contrast c the error falls at least as h^(2 / sqrt c) (Piccinini and Spagnolo, in 2D).
double longest_lattice_tail(const Traits& traits) {
  return std::max(3.0, tail_length(std::exp2(-2 / std::sqrt(traits.contrast)), 30));
}

class LatticeSteps {
 public:
  LatticeSteps(const EntryOfTerms& entry, const std::vector<Combination>& steps, const Traits& traits)
      : entry_(entry), steps_(steps), longest_(longest_lattice_tail(traits)) {
    if (steps.size() < 2) return;
    const double before = std::abs(entry.value(step(1)));
    if (entry.is_clear(step(1), 3))
      highest_ratio_ = (std::abs(entry.value(step(0))) + entry.noise(step(0))) / before;
    if (entry.is_clear(step(0), 3))
      ratio_ = std::abs(entry.value(step(0))) / std::max(before, entry.noise(step(1)));
    if (are_clear(3, 8) && ratio_ < 1) {
      const double growth = tail_length(ratio_, longest_) - tail_length(std::abs(quotient(1)), longest_);
      slowing_ = 1 / (1 - std::clamp(growth, 0.0, 0.75));
    }
  }

  [[nodiscard]] Extrapolation bounded() const {
    Extrapolation guess = bounded_by_steps();
    if (steps_.size() > 2)
      guess.bound = std::max(guess.bound, drift_length(two_powers_tail(), steps_.size() > 3) *
                                              entry_.signal(moved(two_powers_tail(), 0)));
    return guess;
  }

  /// For an error a h + b h^2, which a staircase gives a smooth boundary.
  [[nodiscard]] Extrapolation two_powers() const { return checked(two_powers_tail(), are_clear(4, 8)); }

  /// So many of the last steps fall by nearly the same ratio, as they do at a corner.
  [[nodiscard]] bool is_geometric(std::size_t count) const {
    if (!are_clear(count, 8)) return false;
    const double ratio = quotient(0).real();
    return ratio > 0 && ratio < 0.9 && std::abs(quotient(0) - quotient(1)) < (1 - ratio) / 3 &&
           std::abs(quotient(0) - quotient(count - 2)) < (1 - ratio) / 3;
  }

  /// Aitken's limit, as a function of the steps that is linear near their values.
  [[nodiscard]] Extrapolation geometric() const {
    const auto tail = [this](std::size_t back) {
      const double q = quotient(back).real();
      return 1 / ((1 - q) * (1 - q)) * (q * (2 - q) * step(back) - q * q * step(back + 1));
    };
    return checked(tail, is_geometric(4));
  }

 private:
  /// What follows the step that lies so far back.
  using Tail = std::function<Combination(std::size_t back)>;

  /// At first order, which a staircase gives any boundary, as much follows a step as the step itself. The
  /// bound reaches from there to the longest tail that the steps allow. A step may be small by chance, where
  /// the steps change their sign, so the two before it count too.
  [[nodiscard]] Extrapolation bounded_by_steps() const {
    double size = 0;
    for (std::size_t back = 0; back < std::min<std::size_t>(3, steps_.size()); ++back)
      size = std::max(size, std::ldexp(entry_.signal(step(back)), -static_cast<int>(back)));
    if (steps_.size() == 1)
      return {.limit = {}, .bound = 2 * longest_ * size, .check = 2 * longest_ * step(0)};
    const bool is_steady = falls_steadily();
    const Combination last = is_steady ? step(0) : pooled_step();
    const double length = length_at_least(is_steady ? 2 : 3) - 1;
    return {last, length * std::max(size, entry_.signal(last)), length * last, ratio_};
  }

  /// The last step, if each is 0.75 of the one before: steps that fall slowly stand out together sooner than
  /// each alone.
  [[nodiscard]] Combination pooled_step() const {
    constexpr double slow = 0.75;
    const Combination two = step(0) + slow * step(1);
    return steps_.size() == 2 ? 0.5 * two : 0.4 * two + 0.2 * slow * slow * step(2);
  }

  [[nodiscard]] Tail two_powers_tail() const {
    return [this](std::size_t back) { return 5.0 / 3 * step(back) - 1.0 / 3 * step(back + 1); };
  }

  /// What the limit moved with a step.
  [[nodiscard]] Combination moved(const Tail& tail, std::size_t back) const {
    return step(back) + tail(back) - tail(back + 1);
  }

  /// A limit that clearly moves may follow a slow corner, which faster errors still hide in the steps.
  [[nodiscard]] double drift_length(const Tail& tail, bool has_earlier) const {
    if (!entry_.is_clear(moved(tail, 0), 3)) return 0;
    if (!has_earlier) return longest_;
    const Complex ratio = entry_.value(moved(tail, 0)) / entry_.value(moved(tail, 1));
    return ratio.real() > 0 ? std::min(longest_, 1.5 * slowing_ * tail_length(std::abs(ratio), longest_))
                            : longest_;
  }

  /// The check is what the limit moved with the last step. It can pass by chance, so a share of the tail
  /// stays in doubt: less, if it passed one step earlier too.
  [[nodiscard]] Extrapolation checked(const Tail& tail, bool has_earlier) const {
    const double length = std::max(length_at_least(1), drift_length(tail, has_earlier));
    const auto check = [&](std::size_t back) { return length * moved(tail, back); };
    const double size =
        std::max({entry_.signal(tail(0)), entry_.signal(step(0)), entry_.signal(step(1)) / 2});
    const double doubt =
        has_earlier ? std::min(size / 4, size / 20 + entry_.at_most(check(1)) / 2) : size / 4;
    return {tail(0), entry_.at_most(check(0)) + doubt, check(0), ratio_, true};
  }

  [[nodiscard]] bool are_clear(std::size_t count, double standard_errors) const {
    return steps_.size() >= count &&
           std::all_of(steps_.rbegin(), steps_.rbegin() + static_cast<std::ptrdiff_t>(count),
                       [&](const Combination& one) { return entry_.is_clear(one, standard_errors); });
  }
  [[nodiscard]] const Combination& step(std::size_t back) const { return steps_[steps_.size() - 1 - back]; }
  [[nodiscard]] Complex quotient(std::size_t back) const {
    return entry_.value(step(back)) / entry_.value(step(back + 1));
  }
  [[nodiscard]] bool falls_steadily() const {
    return steps_.size() > 2 && entry_.is_clear(step(1), 3) && entry_.is_clear(step(2), 3) &&
           quotient(1).real() > 0 && std::abs(quotient(1)) < 0.6;
  }
  /// Steps that are lost in their noise are taken to fall slowly, but only a clear one shows that they do
  /// not.
  [[nodiscard]] double length_at_least(double shortest) const {
    const double longest = std::isnan(ratio_) ? 3 : longest_;
    return std::max(shortest, std::min(longest, slowing_ * tail_length(highest_ratio_, longest)));
  }

  const EntryOfTerms& entry_;
  const std::vector<Combination>& steps_;
  double longest_;
  double ratio_ = NAN;
  double highest_ratio_ = 1;  ///< That the noise allows.
  double slowing_ = 1;        ///< By so much ratios that go on rising, as they have, lengthen the tail.
};

}  // namespace

BoxLaw box_law(const EntryOfTerms& entry, const Traits& traits) {
  const auto change = [](int box) { return Combination::of({0, box}) - Combination::of({0, box - 1}); };
  // Ratios of a change to the one before: the lowest that any two prove, and what later ones disprove of it.
  double at_most = HUGE_VAL;
  double likely = 1;
  double at_least = 0;
  for (int box = 2; box < boxes_in(entry.terms(), 0); ++box) {
    const double before = std::abs(entry.value(change(box - 1)));
    const double before_noise = entry.noise(change(box - 1));
    const double size = std::abs(entry.value(change(box)));
    const double noise = entry.noise(change(box));
    if (const double highest = (size + 1.5 * noise) / (before - before_noise);
        before > 3 * before_noise && highest < at_most) {
      at_most = highest;
      likely = size / before;
      if (at_most < at_least) at_least = 0;
    }
    if (size > 3 * noise) at_least = std::max(at_least, (size - 2 * noise) / (before + before_noise));
  }
  const auto power_of = [&traits](double ratio) { return -std::log2(ratio) / traits.box_directions; };
  constexpr double lawful_enough = 0.65;
  const double ratio = std::max(at_least, power_of(at_most) > lawful_enough ? likely : at_most);
  const bool is_slow = power_of(at_least) < lawful_enough;
  return {std::clamp(power_of(ratio), is_slow ? 0.15 : 0.4, 1.0), is_slow ? std::max(likely, at_least) : NAN};
}

Extrapolation unbounded_box(const EntryOfTerms& entry, int refinement, const BoxLaw& law,
                            const Traits& traits) {
  const int last = boxes_in(entry.terms(), refinement) - 1;
  const Combination largest = Combination::of({refinement, last});
  if (last == 0) return {.limit = largest};
  const auto length = [&](int box, double power) {
    return 1 / (std::pow(traits.box_growth(), power * (last - box)) - 1);
  };
  const auto change_from = [&](int box) { return largest - Combination::of({refinement, box}); };
  // A box of an eighth of the grains or fewer gives the slope, and adds little noise.
  const int anchor = std::max(0, last - (2 + traits.box_directions) / traits.box_directions);
  const double lawful = length(anchor, 1);
  const double least_doubt = refinement > 0 ? 0.5 : anchor > 0 ? 0.3 : 1;
  const double doubt = std::max(least_doubt, 1.5 * (length(anchor, law.power) / lawful - 1));
  const Combination check = doubt * lawful * change_from(anchor);
  // That box may be near the limit by chance.
  const double by_smaller = anchor > 0 ? length(anchor - 1, 1) * entry.signal(change_from(anchor - 1)) : 0;
  return {largest + lawful * change_from(anchor), std::max(entry.signal(check), doubt * by_smaller), check,
          law.ratio, std::isnan(law.ratio)};
}

std::vector<Extrapolation> lattice_tails(const EntryOfTerms& entry, const std::vector<Combination>& steps,
                                         const Traits& traits) {
  if (steps.empty()) return {{}};
  const LatticeSteps known(entry, steps, traits);
  std::vector<Extrapolation> tails{known.bounded()};
  if (steps.size() < 3) return tails;
  if (tails[0].ratio < 0.8) tails.push_back(known.two_powers());
  if (known.is_geometric(3)) tails.push_back(known.geometric());
  return tails;
}

}  // namespace grainspec
