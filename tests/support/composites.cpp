#include "support/composites.hpp"

#include <random>

namespace grainspec::test {
namespace {

/// q v q*, from the quaternion's product.
Vector3 turned(const Quaternion& q, const Vector3& v) {
  const auto cross = [](const Vector3& a, const Vector3& b) {
    return Vector3{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  };
  const Vector3 u{q[1], q[2], q[3]}, once = cross(u, v), twice = cross(u, once);
  Vector3 result;
  for (int k = 0; k < 3; ++k) result[k] = v[k] + 2 * (q[0] * once[k] + twice[k]);
  return result;
}

Tensor tensor_at(const Microstructure& micro, std::size_t entry, const Composite& composite) {
  std::vector<Complex> v;
  for (const auto& given : composite.phases.at(micro.phase_of_entry(entry)).entries)
    v.push_back(std::holds_alternative<Complex>(given)  ? std::get<Complex>(given)
                : std::get<Word>(given) == Word::sigma1 ? composite.material.sigma1
                                                        : composite.material.sigma2);
  const Tensor identity = Tensor::identity(micro.medium.lattice.dim);
  if (v.size() <= 2)
    return v.back() * identity + (v[0] - v.back()) * to_complex(outer(micro.medium.axes[entry]));
  v.resize(6);
  constexpr std::array<std::array<int, 2>, 6> places{{{0, 0}, {1, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}}};
  Tensor tensor;
  for (int n = 0; n < 6; ++n) {
    Vector3 a{}, b{};
    a[places[n][0]] = b[places[n][1]] = 1;
    a = turned(micro.orientations[entry], a);
    b = turned(micro.orientations[entry], b);
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j) tensor(i, j) += v[n] * (a[i] * b[j] + (n < 3 ? 0 : b[i] * a[j]));
  }
  return tensor;
}

}  // namespace

Composite composite_of(const std::vector<std::string>& values, const Material& material,
                       Complex interface_resistance) {
  Composite composite{material, {}, interface_resistance};
  for (int phase = 0; phase < std::ssize(values); ++phase)
    composite.phases[phase] = parse_conductivity(values[phase]);
  return composite;
}

Microstructure random_microstructure(const Lattice& lattice, int phases, std::uint64_t seed, Slab slab,
                                     bool boundaries) {
  Microstructure micro{{lattice, slab, {}, {}}};
  std::mt19937_64 engine(seed);
  const auto uniform = [&engine] { return static_cast<double>(engine() >> 11) * 0x1p-53; };
  for (Index site = 0; site < slab.end * lattice.plane_sites(); ++site) {
    Quaternion q{};
    for (double& part : q) part = uniform() - 0.5;
    const double length = std::sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
    for (double& part : q) part /= length;
    const auto phase = static_cast<std::int32_t>(uniform() * phases);
    Vector3 cosines{};
    for (int k = 0; k < lattice.dim; ++k) cosines[k] = uniform() < 1.0 / 3 ? 0.1 + 0.9 * uniform() : 0;
    const Index local = site - slab.begin * lattice.plane_sites();
    if (local < 0) continue;
    micro.medium.axis_index.push_back(static_cast<std::uint32_t>(local));
    micro.medium.axes.push_back(lattice.dim == 3 ? turned(q, {0, 0, 1})
                                                 : Vector3{std::cos(9 * q[0]), std::sin(9 * q[0]), 0});
    micro.phases.push_back(phase);
    if (lattice.dim == 3) micro.orientations.push_back(q);
    if (boundaries && cosines != Vector3{}) micro.boundaries.push_back({local, cosines});
  }
  return micro;
}

Microstructure image_of(const Lattice& lattice, Slab slab, int phases,
                        const std::function<int(Index, Index, Index)>& phase_at) {
  Microstructure micro{{lattice, slab, std::vector<Vector3>(phases, {1, 0, 0}), {}}};
  for (int phase = 0; phase < phases; ++phase) micro.phases.push_back(phase);
  for (Index site = slab.begin * lattice.plane_sites(); site < slab.end * lattice.plane_sites(); ++site) {
    const auto [x, y, z] = lattice.coordinates(site);
    micro.medium.axis_index.push_back(phase_at(x, y, z));
  }
  return micro;
}

std::vector<Tensor> tensors_of(const Microstructure& micro, const Composite& composite) {
  const Lattice& lattice = micro.medium.lattice;
  std::vector<Tensor> tensors;
  tensors.reserve(micro.medium.axis_index.size());
  for (const std::uint32_t entry : micro.medium.axis_index)
    tensors.push_back(tensor_at(micro, entry, composite));
  for (const auto& [site, cosines] : micro.boundaries) {
    if (tensors[site] == Tensor{}) continue;
    Tensor rho = inverse(tensors[site], lattice.dim);
    for (int k = 0; k < lattice.dim; ++k)
      if (cosines[k] > 0) rho(k, k) += composite.interface_resistance / (lattice.spacing[k] * cosines[k]);
    tensors[site] = inverse(rho, lattice.dim);
  }
  return tensors;
}

}  // namespace grainspec::test
