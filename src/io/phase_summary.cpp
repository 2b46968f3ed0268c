#include "io/phase_summary.hpp"

#include "ensemble/record.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec {
namespace {

KapitzaLength kapitza_of(const Description& description, Complex resistance, const Tensor& voigt,
                         double solid_fraction) {
  const Lattice lattice = description.lattice();
  const double power = 1.0 / std::max(1, extended_directions(lattice));
  double voxel = 1;
  for (int k = 0; k < lattice.dim; ++k) voxel *= lattice.size[k] > 1 ? lattice.spacing[k] : 1;
  const Complex trace = voigt(0, 0) + voigt(1, 1) + voigt(2, 2);
  const double length =
      solid_fraction > 0 ? std::abs(resistance * trace) / (lattice.dim * solid_fraction) : 0;
  const auto grain = description.medium.find(grain_sites_fact);
  const double* grain_sites =
      grain == description.medium.end() ? nullptr : std::get_if<double>(&grain->second);
  const double sites = length / std::pow(voxel, power);
  return {length, sites, grain_sites != nullptr ? sites / std::pow(*grain_sites, power) : NAN};
}

}  // namespace

Attributes phase_facts(const Composite& composite, const MediumSource& source) {
  Attributes facts;
  if (composite.interface_resistance != 0.0) facts[grain_sites_fact] = source.mean_grain_sites();
  if (composite.phases.empty()) return facts;
  std::vector<std::string> names;
  for (Phase& phase : source.phases()) {
    std::replace(phase.name.begin(), phase.name.end(), '\n', ' ');
    if (composite.phases.contains(phase.number)) names.push_back(std::move(phase.name));
  }
  facts[phase_names_fact] = join(names, "\n");
  return facts;
}

void add_phases(Means& means, const Description& description, std::span<const double> sample) {
  const Layout layout(description);
  const Composite composite = description.composite();
  const std::span<const double> fractions = sample.subspan(layout.fractions(), layout.phases);
  means.estimates = phase_estimates(composite,
                                    {{},
                                     layout.complex_tensor(sample, layout.voigt()),
                                     layout.complex_tensor(sample, layout.resistivity())},
                                    layout.dim);
  means.hashin_shtrikman = hashin_shtrikman(composite, fractions, extended_directions(description.lattice()));

  const auto fact = description.medium.find(phase_names_fact);
  const std::string lines = fact == description.medium.end() ? "" : to_text(fact->second);
  std::vector<std::string_view> names = split(lines, '\n');
  names.resize(fractions.size());
  double solid = composite.phases.empty() ? 1 : 0;
  for (const auto& [number, conductivity] : composite.phases) {
    const std::size_t i = means.phases.size();
    means.phases.push_back({number, std::string(names[i]), conductivity, fractions[i]});
    if (!conductivity.is_pore()) solid += fractions[i];
  }
  if (composite.interface_resistance != 0.0)
    means.kapitza = kapitza_of(description, composite.interface_resistance, means.estimates.voigt, solid);
}

}  // namespace grainspec
