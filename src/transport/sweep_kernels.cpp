#include "base/simd.hpp"
#include "grainspec/transport/sweep.hpp"
#include "transport/stieltjes.hpp"

namespace grainspec {
namespace {

/// The upper triangle, with the entries of 2D first.
constexpr std::array<std::array<int, 2>, 6> triangle{{{0, 0}, {0, 1}, {1, 1}, {0, 2}, {1, 2}, {2, 2}}};

struct WeightedAtom {
  double lambda;
  double weight[triangle.size()];
};

using Lanes = double[simd::widest];

/// One material in each lane: its z, and the two parts of int dm / (1 - z lambda).
struct Batch {
  Lanes z_real{};
  Lanes z_imaginary{};
  Lanes real[triangle.size()]{};
  Lanes imaginary[triangle.size()]{};
};

template <int Entries>
void integrate(const std::vector<WeightedAtom>& atoms, Batch* batch, int materials) {
  simd::run([first = atoms.data(), end = atoms.data() + atoms.size(), batch, materials]<int W>()
                GRAINSPEC_INLINE {
                  for (int lane = 0; lane < materials; lane += W) {
                    const auto z_real = simd::load<W>(batch->z_real + lane);
                    const auto z_imaginary = simd::load<W>(batch->z_imaginary + lane);
                    simd::Pack<W> real[Entries]{};
                    simd::Pack<W> imaginary[Entries]{};
                    for (const WeightedAtom* atom = first; atom != end; ++atom) {
                      // 1 / (a - i b) = (a + i b) / (a^2 + b^2)
                      const auto a = 1.0 - z_real * atom->lambda;
                      const auto b = z_imaginary * atom->lambda;
                      const auto scale = 1.0 / (a * a + b * b);
                      for (int entry = 0; entry < Entries; ++entry) {
                        real[entry] += a * scale * atom->weight[entry];
                        imaginary[entry] += b * scale * atom->weight[entry];
                      }
                    }
                    for (int entry = 0; entry < Entries; ++entry) {
                      simd::store(batch->real[entry] + lane, real[entry]);
                      simd::store(batch->imaginary[entry] + lane, imaginary[entry]);
                    }
                  }
                });
}

std::vector<WeightedAtom> weighted_atoms(const Measure& measure) {
  std::vector<WeightedAtom> atoms(measure.atoms.size());
  for (std::size_t i = 0; i < atoms.size(); ++i) {
    const Atom& atom = measure.atoms[i];
    atoms[i].lambda = atom.lambda;
    for (std::size_t entry = 0; entry < triangle.size(); ++entry)
      atoms[i].weight[entry] = atom.amplitude[triangle[entry][0]] * atom.amplitude[triangle[entry][1]];
  }
  return atoms;
}

Tensor integral_in(const Batch& batch, int lane) {
  Tensor integral;
  for (std::size_t entry = 0; entry < triangle.size(); ++entry) {
    const auto [i, j] = triangle[entry];
    integral(i, j) = integral(j, i) = {batch.real[entry][lane], batch.imaginary[entry][lane]};
  }
  return integral;
}

}  // namespace

std::vector<Tensor> effective_conductivities(const Measure& measure, std::span<const Material> materials) {
  const std::vector<WeightedAtom> atoms = weighted_atoms(measure);
  std::vector<Tensor> sigmas;
  sigmas.reserve(materials.size());
  for (std::size_t first = 0; first < materials.size(); first += simd::widest) {
    const int count = static_cast<int>(std::min<std::size_t>(simd::widest, materials.size() - first));
    std::array<StieltjesForm, simd::widest> forms;
    Batch batch;
    for (int lane = 0; lane < count; ++lane) {
      forms[lane] = stieltjes_form(measure.kind, materials[first + lane]);
      batch.z_real[lane] = forms[lane].z.real();
      batch.z_imaginary[lane] = forms[lane].z.imag();
    }
    (measure.dim == 2 ? integrate<3> : integrate<6>)(atoms, &batch, count);
    for (int lane = 0; lane < count; ++lane) {
      const Tensor value = forms[lane].value(integral_in(batch, lane), measure.dim);
      sigmas.push_back(gives_conductivity(measure.kind) ? value : inverse(value, measure.dim));
    }
  }
  return sigmas;
}

}  // namespace grainspec
