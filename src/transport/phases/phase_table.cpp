#include "transport/phases/phase_table.hpp"

#include "base/complex_tensor.hpp"
#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

std::vector<double> sites_of_phases(const Composite& composite, const MicrostructureView& view,
                                    const std::vector<Index>& counts) {
  std::map<std::int32_t, Index> of_phase;
  for (std::size_t entry = 0; entry < counts.size() && !composite.phases.empty(); ++entry)
    if (counts[entry] > 0) of_phase[view.phase_of(entry)] += counts[entry];
  for (const auto& [number, count] : of_phase) {
    const auto found = composite.phases.find(number);
    if (found == composite.phases.end())
      throw InputError("phase " + std::to_string(number) + " has no `conductivity`");
    if (found->second.entries.size() > 2 && !found->second.is_isotropic() && view.orientations.empty())
      throw InputError("the `conductivity` of phase " + std::to_string(number) + " needs whole orientations");
  }
  std::vector<double> sites;
  sites.reserve(composite.phases.size());
  for (const auto& phase : composite.phases) sites.push_back(static_cast<double>(of_phase[phase.first]));
  return sites;
}

}  // namespace

PhaseTable::PhaseTable(const Composite& composite, const Material& words, const MicrostructureView& view)
    : view_(view), has_phases_(!composite.phases.empty()) {
  if (!has_phases_)
    crystals_[0] = {Symmetry::uniaxial, Conductivity{{Word::sigma1, Word::sigma2}}.tensor(words)};
  for (const auto& [number, value] : composite.phases) {
    const Symmetry of_anisotropic = value.entries.size() == 2 ? Symmetry::uniaxial : Symmetry::lower;
    crystals_[number] = {value.is_isotropic() ? Symmetry::isotropic : of_anisotropic, value.tensor(words)};
  }
}

Tensor PhaseTable::operator()(std::size_t entry) const {
  const auto found = crystals_.find(has_phases_ ? view_.phase_of(entry) : 0);
  if (found == crystals_.end()) return {};
  const auto& [symmetry, crystal] = found->second;
  if (symmetry == Symmetry::lower) {
    if (view_.orientations.empty()) return {};
    const RealTensor turn = rotation_matrix(view_.orientations[entry]);
    return symmetric_part(from_parts(turn * real_part(crystal) * transpose(turn),
                                     turn * imaginary_part(crystal) * transpose(turn)));
  }
  Tensor tensor;
  for (int k = 0; k < view_.medium->lattice.dim; ++k) tensor(k, k) = crystal(0, 0);
  if (symmetry == Symmetry::isotropic) return tensor;
  const RealTensor along = outer(view_.medium->axes[entry]);
  for (int i = 0; i < 9; ++i) tensor.entries[i] += (crystal(2, 2) - crystal(0, 0)) * along.entries[i];
  return tensor;
}

PhaseTable PhaseTable::inverted() const {
  PhaseTable table = *this;
  for (auto& [number, crystal] : table.crystals_)
    if (crystal.tensor != Tensor{}) crystal.tensor = inverse(crystal.tensor, 3);
  return table;
}

std::vector<Index> count_sites(std::span<const std::uint32_t> index, std::size_t entries) {
  std::vector<Index> counts(entries);
  for (std::size_t first = 0, end = 0; first < index.size(); first = end) {
    while (end < index.size() && index[end] == index[first]) ++end;
    counts[index[first]] += static_cast<Index>(end - first);
  }
  return counts;
}

Tensor volume_mean(const Lattice& lattice, const std::vector<Index>& counts, const EntryTensor& tensor_of,
                   MPI_Comm group) {
  constexpr std::size_t summed_at_once = 1024;  // Short sums round less.
  Tensor sum;
  for (std::size_t first = 0; first < counts.size(); first += summed_at_once) {
    Tensor part;
    for (std::size_t entry = first; entry < std::min(counts.size(), first + summed_at_once); ++entry) {
      if (counts[entry] == 0) continue;
      const Tensor tensor = tensor_of(entry);
      for (int i = 0; i < 9; ++i) part.entries[i] += static_cast<double>(counts[entry]) * tensor.entries[i];
    }
    sum += part;
  }
  sum_over(group, {numbers_of(sum), 18});
  for (Complex& entry : sum.entries) entry /= static_cast<double>(lattice.sites());
  return sum;
}

PhaseMeans phase_means(const Composite& composite, const MicrostructureView& view, MPI_Comm group) {
  const Medium& medium = *view.medium;
  const std::vector<Index> counts = count_sites(medium.axis_index, medium.axes.size());
  PhaseMeans means;
  collectively(group, [&] { means.fractions = sites_of_phases(composite, view, counts); });
  sum_over(group, means.fractions);
  for (double& fraction : means.fractions) fraction /= static_cast<double>(medium.lattice.sites());
  const PhaseTable table(composite, composite.material, view);
  means.conductivity = volume_mean(medium.lattice, counts, table, group);
  means.resistivity = has_pores(composite, means)
                          ? undefined_tensor(medium.lattice.dim)
                          : volume_mean(medium.lattice, counts, table.inverted(), group);
  return means;
}

bool has_pores(const Composite& composite, const PhaseMeans& means) {
  auto fraction = means.fractions.begin();
  for (const auto& phase : composite.phases)
    if (*fraction++ > 0 && phase.second.is_pore()) return true;
  return false;
}

}  // namespace grainspec
