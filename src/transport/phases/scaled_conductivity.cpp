#include "transport/phases/scaled_conductivity.hpp"

#include "base/complex_tensor.hpp"
#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

/// Adds R / (h_k |m_k|) to rho_kk, for each bond k that crosses a boundary with the normal m. A staircase has
/// more area than the boundary that it stands for, by the factor that |m_k| takes out.
Tensor behind_interface(Tensor tensor, const Vector3& cosines, Complex resistance, const Lattice& lattice) {
  for (int k = 0; k < lattice.dim; ++k) {
    if (cosines[k] == 0) continue;
    const Complex added = resistance / (lattice.spacing[k] * cosines[k]);
    // Sherman and Morrison's formula. Row k is scaled by itself, which does not cancel at a large R.
    const Complex kept = 1.0 / (1.0 + added * tensor(k, k));
    const std::array row{tensor(k, 0), tensor(k, 1), tensor(k, 2)};
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j)
        tensor(i, j) = i == k || j == k
                           ? product(kept, tensor(i, j))
                           : tensor(i, j) - product(product(added, kept), product(row[i], row[j]));
  }
  return tensor;
}

/// At most the least eigenvalue of a positive definite matrix, and exactly that of a diagonal one.
double least_eigenvalue(const RealTensor& matrix, int dim) {
  const RealTensor inverted = real_part(inverse(to_complex(matrix), dim));
  double norm = 0;
  for (int i = 0; i < dim; ++i)
    norm = std::max(norm, std::abs(inverted(i, 0)) + std::abs(inverted(i, 1)) + std::abs(inverted(i, 2)));
  return 1 / norm;
}

int components_of(const Composite& composite) {
  const bool is_isotropic = std::all_of(composite.phases.begin(), composite.phases.end(),
                                        [](const auto& phase) { return phase.second.is_isotropic(); });
  return is_isotropic && !composite.phases.empty() && composite.interface_resistance == 0.0 ? 1 : 6;
}

/// Gives each boundary site an entry of its own.
void add_interfaces(SiteTensors& tensors, Complex resistance, const MicrostructureView& view) {
  const Lattice& lattice = view.medium->lattice;
  if (tensors.entries() + view.boundaries.size() > UINT32_MAX)
    throw InputError("a rank has more than 2^32 sites on grain boundaries; use a larger `group-size`");
  tensors.own_index = view.medium->axis_index;
  tensors.index = tensors.own_index;
  for (const BoundarySite& boundary : view.boundaries) {
    std::uint32_t& entry = tensors.own_index[boundary.site];
    const Tensor bulk = tensors.of_entry(entry);
    if (bulk == Tensor{}) continue;
    const Tensor tensor = behind_interface(bulk, boundary.cosines, resistance, lattice);
    tensors.distance = std::min(tensors.distance, least_eigenvalue(real_part(tensor), lattice.dim));
    entry = static_cast<std::uint32_t>(tensors.entries());
    tensors.append(tensor);
  }
}

}  // namespace

ScaledConductivity scale_conductivity(const Composite& composite, const Hull& hull,
                                      const MicrostructureView& view, MPI_Comm group) {
  const Medium& medium = *view.medium;
  const PhaseTable table(composite, composite.material, view);
  const bool has_interfaces = composite.interface_resistance != 0.0;
  ScaledConductivity scaled{{}, hull.unit, {}};
  SiteTensors& tensors = scaled.tensors;
  tensors.dim = medium.lattice.dim;
  tensors.components = components_of(composite);
  tensors.parts = hull.is_real ? 1 : 2;
  tensors.distance = hull.distance;
  tensors.index = medium.axis_index;
  tensors.table.reserve((medium.axes.size() + (has_interfaces ? view.boundaries.size() : 0)) *
                        tensors.components * tensors.parts);
  const Complex reciprocal = 1.0 / hull.unit;
  for (std::size_t entry = 0; entry < medium.axes.size(); ++entry) tensors.append(reciprocal * table(entry));
  if (has_interfaces) {
    collectively(group, [&] { add_interfaces(tensors, composite.interface_resistance * hull.unit, view); });
    tensors.distance = -max_over(group, -tensors.distance);
  }
  scaled.mean = volume_mean(
      medium.lattice, count_sites(tensors.index, tensors.entries()),
      [&tensors](std::size_t entry) { return tensors.of_entry(entry); }, group);
  return scaled;
}

double bytes_an_entry(const Composite& composite, int parts) {
  return static_cast<double>(sizeof(double) * components_of(composite) * parts + sizeof(Index));
}

}  // namespace grainspec
