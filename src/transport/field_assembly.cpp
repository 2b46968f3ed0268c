#include "transport/field_assembly.hpp"

#include "grainspec/base/mpi.hpp"
#include "grainspec/lattice/helmholtz.hpp"

namespace grainspec {
namespace {

/// Applies a real linear map to the real parts of value(0 ... count - 1), and then to the imaginary parts.
template <class Value, class Map>
std::vector<Complex> map_parts(std::size_t count, const Value& value, const Map& map) {
  std::vector<Complex> result;
  std::vector<double> part(count);
  for (const bool imaginary : {false, true}) {
    for (std::size_t i = 0; i < count; ++i) part[i] = imaginary ? value(i).imag() : value(i).real();
    const std::vector<double> mapped = map(part);
    result.resize(mapped.size());
    for (std::size_t i = 0; i < mapped.size(); ++i)
      result[i] += imaginary ? Complex(0, mapped[i]) : mapped[i];
  }
  return result;
}

}  // namespace

double field_bytes_a_site(int dim) {
  const int stream_components = dim == 2 ? 1 : 3;
  const int stored = 2 * (2 * dim + 1 + stream_components);
  const int temporary = dim + stream_components + 3;
  return sizeof(double) * (stored + temporary);
}

Fields assemble_fields(const Medium& medium, const Material& material, Discretisation discretisation,
                       int direction, std::vector<Complex> response, MPI_Comm group, FftPlan plan) {
  const std::size_t dim = medium.lattice.dim;
  const std::size_t sites = response.size();
  const Complex contrast = material.contrast();
  Helmholtz helmholtz(medium.lattice, discretisation, group, plan);
  Fields fields;
  fields.direction = direction;
  fields.potential = map_parts(
      sites * dim,
      [&](std::size_t i) { return contrast * response[i / dim] * medium.axis(i / dim)[i % dim]; },
      [&](const auto& part) { return helmholtz.potential(part); });
  fields.electric = map_parts(
      sites, [&](std::size_t site) { return fields.potential[site]; },
      [&](const auto& part) { return helmholtz.gradient(part); });

  fields.current.resize(sites * dim);
  double squares = 0;
  for (std::size_t site = 0; site < sites; ++site) {
    const Vector3& axis = medium.axis(site);
    Complex* electric = &fields.electric[site * dim];
    electric[direction] += 1;
    Complex along = 0;
    for (std::size_t k = 0; k < dim; ++k) along += axis[k] * electric[k];
    for (std::size_t k = 0; k < dim; ++k)
      fields.current[site * dim + k] =
          material.sigma2 * electric[k] + (material.sigma1 - material.sigma2) * along * axis[k];
    squares += std::norm(along - response[site]);  // n . E = n_k + z Gamma1 u
  }
  fields.residual = std::sqrt(sum_over(group, squares) / static_cast<double>(medium.lattice.sites()));
  response = std::vector<Complex>();

  if (discretisation.has_curl())
    fields.stream = map_parts(
        sites * dim, [&](std::size_t i) { return fields.current[i]; },
        [&](const auto& part) { return helmholtz.stream_function(part); });
  return fields;
}

}  // namespace grainspec
