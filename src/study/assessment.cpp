#include "study/assessment.hpp"

#include <numeric>

namespace grainspec {
namespace {

double part_of(Complex value, int part) { return part == 0 ? value.real() : value.imag(); }

Complex excess(Complex value, Complex over) {
  return {std::max(0.0, value.real() - over.real()), std::max(0.0, value.imag() - over.imag())};
}

class EntryAssessor {
 public:
  EntryAssessor(const EntryOfTerms& entry, const Traits& traits, double box_bias)
      : entry_(entry), traits_(traits) {
    const BoxLaw law = box_law(entry, traits);
    for (int refinement = 0; refinement < lattices_in(entry.terms()); ++refinement) {
      chains_.push_back(unbounded_box(entry, refinement, law, traits));
      if (refinement > 0 && traits.box_directions > 0 && boxes_in(entry.terms(), refinement) == 1)
        doubt_smallest_box(refinement, box_bias);
    }
  }

  [[nodiscard]] EntryLimit narrowest() const {
    std::vector<Combination> steps;
    for (std::size_t refinement = 1; refinement < chains_.size(); ++refinement)
      steps.push_back(chains_[refinement].limit);
    std::vector<EntryLimit> limits;
    for (const Extrapolation& tail : lattice_tails(entry_, steps, traits_)) limits.push_back(with(tail));
    return *std::min_element(limits.begin(), limits.end(), [](const EntryLimit& a, const EntryLimit& b) {
      return std::abs(a.error()) < std::abs(b.error());
    });
  }

 private:
  /// A step that only the smallest box has measured may owe to that box half of what the step before did,
  /// or a few times the share by which that box shifts sigma* itself.
  void doubt_smallest_box(int refinement, double box_bias) {
    const Extrapolation& before = chains_[refinement - 1];
    const bool was_measured = boxes_in(entry_.terms(), refinement - 1) > 1;
    Extrapolation& chain = chains_[refinement];
    chain.check = 0.5 * (was_measured ? Combination::of({refinement - 1, 0}) - before.limit : before.check);
    const double share = std::min(1.0, std::max(3 * box_bias, 2 / traits_.grains));
    chain.bound = std::max(entry_.signal(chain.check), share * entry_.signal(chain.limit));
  }

  /// A bound on a complex number holds for each part. A part that is small in every term takes less of it,
  /// and so the imaginary part of a real problem takes none.
  [[nodiscard]] Complex in_parts(double bound) const {
    Complex parts;
    double whole = 0;
    for (const auto& term : entry_.terms()) {
      const Complex value = entry_.value(Combination::of(term.first));
      parts += Complex(std::abs(value.real()), std::abs(value.imag()));
      whole += std::abs(value);
    }
    if (whole == 0) return 0;
    return bound * Complex(std::min(1.0, 4 * parts.real() / whole), std::min(1.0, 4 * parts.imag() / whole));
  }

  /// Welch and Satterthwaite's interval. Where both parts are noisy, each may miss half as often.
  [[nodiscard]] Complex sampling_error(const std::map<Rung, double>& squared_weights) const {
    std::array<double, 2> variance{};
    std::array<double, 2> spread{};
    for (const auto& [rung, squared_weight] : squared_weights)
      for (int part = 0; part < 2; ++part) {
        const double share = squared_weight * std::pow(part_of(entry_.standard_error(rung), part), 2);
        variance[part] += share;
        if (share > 0) spread[part] += share * share / entry_.terms().at(rung).degrees_of_freedom;
      }
    const double z = variance[0] > 0 && variance[1] > 0 ? 2.2414 : 1.96;
    const auto half_width = [&](int part) {
      const double v = variance[part];
      return spread[part] > 0 ? student_quantile(z, v * v / spread[part]) * std::sqrt(v) : 0;
    };
    return {half_width(0), half_width(1)};
  }

  [[nodiscard]] EntryLimit with(const Extrapolation& tail) const {
    EntryLimit limit;
    limit.boxes = chains_[0];
    limit.tail = tail;
    Combination sum;
    for (const Extrapolation& chain : chains_) {
      sum = sum + chain.limit;
      limit.on_lattice.push_back(entry_.value(sum));
      limit.on_lattice_stderr.push_back(entry_.standard_error(sum));
    }
    sum = sum + tail.limit;
    limit.value = entry_.value(sum);

    std::vector<double> weights(chains_.size());  // Of each chain's limit, whose own weights sum to 1.
    for (const auto& [rung, weight] : sum.weights) weights[rung.refinement] += weight;
    std::vector<Combination> checks{tail.check};
    for (std::size_t refinement = 0; refinement < chains_.size(); ++refinement) {
      checks.push_back(weights[refinement] * chains_[refinement].check);
      limit.box_bounds.push_back(std::abs(weights[refinement]) * chains_[refinement].bound);
    }
    const auto variance = [this](Rung rung) { return std::norm(entry_.standard_error(rung)); };
    std::map<Rung, double> squared_weights;
    for (const auto& [rung, weight] : sum.weights) squared_weights[rung] = weight * weight;
    const Complex of_limit = sampling_error(squared_weights);
    Complex with_tail;
    for (const Combination& check : checks) {
      for (const auto& [rung, weight] : check.weights) {
        squared_weights[rung] += weight * weight / 4;  // So its standard error counts about once.
        limit.check_variances[rung] += weight * weight * variance(rung);
      }
      if (&check == checks.data()) with_tail = sampling_error(squared_weights);
    }
    for (const auto& [rung, squared_weight] : squared_weights)
      limit.variances[rung] = squared_weight * variance(rung);

    limit.sampling = sampling_error(squared_weights);
    limit.box_noise = excess(limit.sampling, with_tail);
    limit.lattice_noise = excess(limit.sampling - limit.box_noise, of_limit);
    limit.box = in_parts(std::accumulate(limit.box_bounds.begin(), limit.box_bounds.end(), 0.0));
    limit.lattice = in_parts(tail.bound);
    limit.solver = in_parts(entry_.solver_error(sum) + entry_.solver_error(tail.check));
    return limit;
  }

  const EntryOfTerms& entry_;
  const Traits& traits_;
  std::vector<Extrapolation> chains_;  ///< For each refinement, its term in an unbounded box.
};

/// By how much the smallest box shifts sigma*, relative to its largest entry.
double bias_of_smallest_box(const Terms& terms, const Traits& traits) {
  const Tensor& largest = terms.at({0, boxes_in(terms, 0) - 1}).mean;
  const double shift = traits.box_directions > 0 ? largest_entry(terms.at({0, 0}).mean - largest) : 0;
  return shift > 0 ? shift / largest_entry(largest) : 0;
}

}  // namespace

Assessment::Assessment(const Terms& terms, const Traits& traits, Reading reading) {
  const double box_bias = bias_of_smallest_box(terms, traits);
  for (int i = 0; i < traits.dim; ++i)
    for (int j = i; j < traits.dim; ++j) {
      const EntryOfTerms entry(terms, i, j, reading);
      EntryLimit limit = EntryAssessor(entry, traits, box_bias).narrowest();
      limit.row = i;
      limit.column = j;
      entries_(j, i) = entries_(i, j) = limit;
    }
}

const EntryLimit& Assessment::worst() const {
  return *std::max_element(
      entries_.entries.begin(), entries_.entries.end(),
      [](const EntryLimit& a, const EntryLimit& b) { return std::abs(a.error()) < std::abs(b.error()); });
}

Tensor Assessment::tensor(Complex EntryLimit::*member) const {
  Tensor tensor;
  std::transform(entries_.entries.begin(), entries_.entries.end(), tensor.entries.begin(),
                 [member](const EntryLimit& entry) { return entry.*member; });
  return tensor;
}

double student_quantile(double z, double degrees_of_freedom) {
  // Fisher's expansion in 1 / n.
  const double s = z * z;
  const double n = degrees_of_freedom;
  return z * (1 + (s + 1) / (4 * n) + ((5 * s + 16) * s + 3) / (96 * n * n) +
              (((3 * s + 19) * s + 17) * s - 15) / (384 * n * n * n));
}

}  // namespace grainspec
