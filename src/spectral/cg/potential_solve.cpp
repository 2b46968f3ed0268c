#include "spectral/cg/potential_solve.hpp"

#include "base/complex_tensor.hpp"

namespace grainspec {

PotentialSolve::PotentialSolve(const Lattice& lattice, Discretisation discretisation,
                               const SiteTensors& tensors, bool singular, int direction, MPI_Comm group,
                               FftPlan plan)
    : lattice_(lattice),
      gradients_(lattice, discretisation, 1, tensors.parts, group, plan),
      scale_(-std::sqrt(static_cast<double>(lattice.sites())) *
             PlaneLayout(lattice, discretisation.boundary, 1).length_unit),
      search_(tensors.index.size()),
      solution_(tensors.index.size()) {
  gradients_.start(tensors, direction, singular);
  explore();
}

void PotentialSolve::explore() {
  if (gradients_.has_ended()) return;
  const Complex normaliser = gradients_.state().normaliser(0, 0);
  const Complex carried = gradients_.state().carried(0, 0);
  gradients_.explore([&](Index first, const double* real, const double* imaginary) {
    Complex* search = &search_[first];
    for (Index x = 0; x < lattice_.size[0]; ++x)
      search[x] = product(carried, search[x]) +
                  product(normaliser, {real[x], imaginary != nullptr ? imaginary[x] : 0});
  });
}

void PotentialSolve::step() {
  const Complex weight = scale_ * gradients_.state().stride(0, 0) * gradients_.state().residual(0, 0);
  for (std::size_t site = 0; site < solution_.size(); ++site)
    solution_[site] += product(weight, search_[site]);
  gradients_.reduce();
  explore();
}

void PotentialSolve::transfer(StateStream& stream) {
  gradients_.transfer(stream, true);
  stream.sites(lattice_.plane_sites(), search_);
  stream.sites(lattice_.plane_sites(), solution_);
}

}  // namespace grainspec
