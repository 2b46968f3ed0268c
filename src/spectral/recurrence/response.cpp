#include "spectral/recurrence/response.hpp"

#include "base/complex_tensor.hpp"

namespace grainspec {
namespace {

const Recurrence& started(BlockLanczos<double>& lanczos, const Medium& medium, int direction) {
  constexpr int room = 1024;
  lanczos.start(medium, room, direction);
  return lanczos.recurrence();
}

}  // namespace

Response::Response(const Medium& medium, Discretisation discretisation, Complex contrast, int direction,
                   MPI_Comm group, FftPlan plan)
    : contrast_(contrast),
      lanczos_(medium.lattice, discretisation, 1, group, plan),
      resolvent_(started(lanczos_, medium, direction), contrast),
      root_of_sites_(std::sqrt(static_cast<double>(medium.lattice.sites()))),
      plane_sites_(medium.lattice.plane_sites()),
      search_(medium.local_sites()),
      solution_(medium.local_sites()) {}

/// With 1 - z T = L D L^T, the search vectors are the basis times L^-T, and their weights are D^-1 L^-1 B.
void Response::step() {
  const Complex kept = (resolvent_.inverse_pivot() * resolvent_.coupling())(0, 0);
  const double normaliser = lanczos_.site_normaliser()(0, 0);
  lanczos_.factor().visit_sites([&](Index first, int, std::span<double> row) {
    Complex* search = &search_[first];
    for (std::size_t x = 0; x < row.size(); ++x) search[x] = product(kept, search[x]) + normaliser * row[x];
  });
  const Complex residual = resolvent_.residual()(0, 0);
  lanczos_.step();
  resolvent_.follow(lanczos_.recurrence());
  const Complex weight = root_of_sites_ * resolvent_.inverse_pivot()(0, 0) * residual;
  for (std::size_t site = 0; site < solution_.size(); ++site)
    solution_[site] += product(weight, search_[site]);
}

void Response::transfer(StateStream& stream) {
  transfer_recurrence(stream, lanczos_.recurrence());
  lanczos_.transfer_vectors(stream);
  stream.sites(plane_sites_, search_);
  stream.sites(plane_sites_, solution_);
  resolvent_ = Resolvent(lanczos_.recurrence(), contrast_);
  resolvent_.follow(lanczos_.recurrence());
}

}  // namespace grainspec
