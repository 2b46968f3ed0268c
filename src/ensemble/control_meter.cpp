#include "ensemble/control_meter.hpp"

#include <algorithm>
#include <numeric>

#include "ensemble/controls.hpp"
#include "ensemble/null_modes.hpp"
#include "grainspec/base/mpi.hpp"
#include "grainspec/base/text.hpp"
#include "grainspec/transport/bounds.hpp"

namespace grainspec {
namespace {

double sum_of_squares(std::span<const double> values) {
  return std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
}

void count_sites(const Medium& medium, std::vector<double>& volumes) {
  volumes.assign(medium.axes.size(), 0);
  const auto end = medium.axis_index.end();
  for (auto run = medium.axis_index.begin(); run != end;) {
    const auto next = std::find_if(run, end, [entry = *run](std::uint32_t other) { return other != entry; });
    volumes[*run] += static_cast<double>(next - run);
    run = next;
  }
  for (double& volume : volumes) volume /= static_cast<double>(medium.lattice.sites());
}

double trace_of_first_moment(const Measure& measure) {
  const std::vector<RealTensor> own = moments(measure, 2);
  const auto [mass, moment] = moments_of_mu(measure.kind, measure.dim, own[0], own[1]);
  return moment(0, 0) + moment(1, 1) + moment(2, 2);
}

bool has_anisotropic_phase(const Composite& composite) {
  return composite.phases.empty() ||
         std::any_of(composite.phases.begin(), composite.phases.end(),
                     [](const auto& phase) { return !phase.second.is_isotropic(); });
}

bool is_isotropic_law(const MediumOptions& medium, int dim) {
  const OrientationLaw law = medium.orientations.value_or(OrientationLaw::uniform);
  return law == OrientationLaw::uniform || (law == OrientationLaw::rotations && dim == 2);
}

}  // namespace

ControlMeter::ControlMeter(const JobOptions& options, const MediumSource& source, const Composite& composite)
    : medium_(options.medium),
      scheme_(options.solver.discretisation.scheme),
      is_random_(!source.is_fixed()),
      mass_(has_anisotropic_phase(composite) ? source.axis_mass() : std::nullopt),
      has_moment_(composite.is_polycrystal() && is_isotropic_law(medium_, source.lattice().dim) &&
                  options.solver.discretisation.boundary == Boundary::periodic) {
  double sum = 0;
  for (const auto& [name, chance] : medium_.fractions) {
    if (lower_case(name) == "void") void_position_ = chances_.size();
    chances_.push_back(chance);
    sum += chance;
  }
  for (double& chance : chances_) chance /= sum;
}

std::optional<double> ControlMeter::squared_volumes(const Lattice& lattice, MPI_Comm group) {
  if (!medium_.input.empty()) return std::nullopt;
  if (medium_.voronoi == 0) {
    double volume = 1;
    for (int k = 0; k < lattice.dim; ++k) volume /= static_cast<double>(medium_.grains[k]);
    return volume;
  }
  // Every slab's table holds all the Voronoi grains, in one order.
  volumes_.resize(medium_.voronoi);
  sum_over(group, volumes_);
  return sum_of_squares(volumes_);
}

std::vector<double> ControlMeter::controls(const Medium& medium, std::span<const std::int32_t> phases,
                                           const Solution& solution, MPI_Comm group) {
  if (!is_random_) return {};
  const int dim = medium.lattice.dim;
  const ControlLayout layout{dim};
  const std::size_t drawn = std::max<std::size_t>(1, chances_.size());
  std::vector<double> controls(layout.fractions() + drawn);
  const auto fractions = std::span(controls).subspan(layout.fractions());
  count_sites(medium, volumes_);
  for (std::size_t entry = 0; entry < volumes_.size(); ++entry) {
    const Vector3& axis = medium.axes[entry];
    for (int i = 0; i < dim && mass_; ++i)
      for (int j = i; j < dim; ++j) controls[layout.mass(i, j)] += volumes_[entry] * axis[i] * axis[j];
    if (drawn > 1 && !phases.empty())
      fractions[phases[entry] == void_phase ? void_position_ : static_cast<std::size_t>(phases[entry])] +=
          volumes_[entry];
  }
  sum_over(group, controls);

  // Given the volumes f, a mean over independent grains has sum f^2 times the variance of one.
  const std::optional<double> concentration = squared_volumes(medium.lattice, group);
  if (mass_) {
    const RealTensor mass = layout.mass_of(controls);
    const RealTensor departure = mass - *mass_;
    for (int i = 0; i < dim; ++i)
      for (int j = i; j < dim; ++j) controls[layout.mass(i, j)] = departure(i, j);
    if (concentration)
      controls[layout.mass_square()] =
          sum_of_squares(departure.entries) - *concentration * (1 - sum_of_squares(mass_->entries));
    if (has_moment_ && !solution.measures.empty()) {
      // Over all turns, each mode of n n^T that the gradient sees gives tr mu^1 a d-th of its power.
      const double unseen = scheme_ == Scheme::rotated ? power_in_null_modes(medium, group) : 0;
      controls[layout.moment()] = trace_of_first_moment(solution.measures.front().measure) -
                                  (1 - sum_of_squares(mass.entries) - unseen) / dim;
    }
  }
  if (drawn > 1) {
    for (std::size_t phase = 0; phase < drawn; ++phase) fractions[phase] -= chances_[phase];
    if (concentration)
      controls[layout.fraction_square()] =
          sum_of_squares(fractions) - *concentration * (1 - sum_of_squares(chances_));
  }
  controls.pop_back();
  return controls;
}

}  // namespace grainspec
