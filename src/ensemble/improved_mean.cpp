#include "ensemble/improved_mean.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "ensemble/controls.hpp"
#include "ensemble/record.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec {

ImprovedMean::ImprovedMean(Symmetries symmetries, std::size_t tensors, std::size_t control_sets)
    : symmetries_(std::move(symmetries)),
      regressions_(symmetries_.orbits().size()),
      sums_(regressions_.size() * tensors),
      tensors_(tensors),
      sets_(control_sets) {}

std::span<const double> ImprovedMean::controls_for(const Symmetries::Orbit& orbit,
                                                   std::span<const double> controls) {
  const ControlLayout layout{symmetries_.dim()};
  selection_.clear();
  for (std::size_t start = 0; start < sets_ * set_size_; start += set_size_) {
    const auto set = controls.subspan(start, set_size_);
    const auto fractions = set.subspan(layout.fractions());
    selection_.insert(selection_.end(), fractions.begin(), fractions.end());
    selection_.insert(selection_.end(), {orbit.mean(layout.mass_of(set)), set[layout.moment()],
                                         set[layout.fraction_square()], set[layout.mass_square()]});
  }
  return selection_;
}

void ImprovedMean::survey(std::span<const double> controls) {
  if (count_++ == 0 && controls.size() >= sets_ * ControlLayout{symmetries_.dim()}.fractions())
    set_size_ = controls.size() / sets_;
  if (controls.size() != sets_ * set_size_) set_size_ = 0;
  if (set_size_ == 0) return;
  for (std::size_t k = 0; k < regressions_.size(); ++k)
    regressions_[k].survey(controls_for(symmetries_.orbits()[k], controls));
}

void ImprovedMean::choose_controls() {
  for (ControlRegression& regression : regressions_) {
    if (set_size_ == 0) {
      regression = {};
      for (Index i = 0; i < count_; ++i) regression.survey({});
    }
    regression.choose();
  }
}

void ImprovedMean::add(std::span<const double> controls, std::span<const Tensor> tensors) {
  if (!std::exchange(has_chosen_, true)) choose_controls();
  auto sums = sums_.begin();
  for (std::size_t k = 0; k < regressions_.size(); ++k) {
    const Symmetries::Orbit& orbit = symmetries_.orbits()[k];
    const ControlRegression::Weights weights = regressions_[k].weigh(controls_for(orbit, controls));
    for (const Tensor& tensor : tensors) regressions_[k].add(weights, orbit.mean(tensor), *sums++);
  }
}

Estimate ImprovedMean::estimate(std::size_t tensor) const {
  Estimate result;
  for (std::size_t k = 0; k < regressions_.size(); ++k) {
    const ControlRegression::Mean mean = regressions_[k].mean(sums_[k * tensors_ + tensor]);
    symmetries_.orbits()[k].spread(mean.value, result.sigma);
    symmetries_.orbits()[k].spread_error(mean.standard_error, result.sigma_stderr);
  }
  return result;
}

std::string ImprovedMean::method() const {
  const int fractions =
      static_cast<int>(set_size_) - static_cast<int>(ControlLayout{symmetries_.dim()}.fractions());
  constexpr std::array all_names{"the phase fractions", "mu^0", "tr mu^1",
                                 "the squared departure from the law"};
  std::array<bool, all_names.size()> used{};
  for (const ControlRegression& regression : regressions_)
    for (const int control : regression.chosen()) used[std::clamp(1 + control - fractions, 0, 3)] = true;
  std::vector<std::string> names;
  for (std::size_t kind = 0; kind < used.size(); ++kind)
    if (used[kind]) names.emplace_back(all_names[kind]);
  std::vector<std::string> devices;
  if (symmetries_.count() > 1)
    devices.push_back("averaged over " + std::to_string(symmetries_.count()) + " symmetries");
  if (!names.empty()) devices.push_back("regressed on " + join(names, ", "));
  return join(devices, "; ");
}

double ImprovedMean::degrees_of_freedom() const {
  auto fewest = static_cast<double>(count_);
  for (const ControlRegression& regression : regressions_)
    fewest = std::min(fewest, regression.degrees_of_freedom());
  return fewest;
}

ImprovedMean improved_mean(const Symmetries& symmetries, const EachRow& each_row, std::size_t control_sets) {
  ImprovedMean mean(symmetries, 1, control_sets);
  each_row([&mean](const Tensor& /*sigma*/, std::span<const double> controls) { mean.survey(controls); });
  each_row([&mean](const Tensor& sigma, std::span<const double> controls) {
    mean.add(controls, {&sigma, 1});
  });
  return mean;
}

Estimate estimate_of(const Description& description, const Statistics& statistics, const EachRow& each_row) {
  const ImprovedMean mean = improved_mean(Symmetries::of_ensemble(description), each_row);
  Estimate estimate = mean.estimate();
  estimate.method = mean.method();
  if (!estimate.method.empty()) return estimate;
  const Layout layout(description);
  return {layout.complex_tensor(statistics.means(), layout.sigma()),
          layout.complex_tensor(statistics.standard_errors(), layout.sigma()), ""};
}

}  // namespace grainspec
