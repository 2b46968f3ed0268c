#include "transport/fields/response_field.hpp"

#include <utility>

#include "base/complex_tensor.hpp"
#include "grainspec/base/mpi.hpp"
#include "spectral/recurrence/response.hpp"
#include "transport/fields/field_planes.hpp"

namespace grainspec {
namespace {

/// phi = z L^+ grad^T (n u)
std::vector<Complex> potential_of(const Problem& problem, const Medium& medium,
                                  const std::vector<Complex>& response, PoissonSolver& poisson) {
  const SlabDifferences differences(problem.lattice, problem.options.discretisation.scheme, problem.group);
  const Index dim = problem.lattice.dim, sites = problem.lattice.plane_sites();
  std::vector<Complex> potential(response.size());
  std::vector<double> field(sites * dim);
  for (const Complex part : {Complex(1), Complex(0, 1)}) {
    const Complex factor = std::conj(part) * problem.composite.material.contrast();
    const std::vector<double> solved = poisson.solve(differences.divergence([&](Index plane) {
      for (Index site = 0; site < sites; ++site) {
        const double along = product(factor, response[plane * sites + site]).real();
        for (int k = 0; k < dim; ++k) field[site * dim + k] = along * medium.axis(plane * sites + site)[k];
      }
      return std::span<const double>(field);
    }));
    for (std::size_t site = 0; site < solved.size(); ++site) potential[site] += part * solved[site];
  }
  return potential;
}

/// The root mean square of n . E - u, where n . E = n_k + z Gamma1 u.
double residual_of(const Problem& problem, const Medium& medium, const std::vector<Complex>& response,
                   FieldPlanes& planes) {
  const Index dim = problem.lattice.dim, sites = problem.lattice.plane_sites();
  double squares = 0;
  for (Index plane = 0; plane < planes.planes(); ++plane) {
    const auto& [real, imaginary] = planes.at(plane).electric;
    for (Index site = 0; site < sites; ++site) {
      const Vector3& axis = medium.axis(plane * sites + site);
      Complex along = 0;
      for (int k = 0; k < dim; ++k)
        along += axis[k] * Complex(real[site * dim + k], imaginary[site * dim + k]);
      squares += std::norm(along - response[plane * sites + site]);
    }
  }
  return std::sqrt(sum_over(problem.group, squares) / static_cast<double>(problem.lattice.sites()));
}

class ResponseField : public FieldSolve {
 public:
  ResponseField(const Problem& problem, const Medium& medium, int direction)
      : problem_(problem), medium_(medium), direction_(direction) {}

  double deliver(const FieldSink& sink) final {
    std::vector<Complex> response = take_response();
    const SolverOptions& options = problem_.options;
    PoissonSolver poisson(problem_.lattice, options.discretisation, problem_.group, options.fft_plan);
    const Material& material = problem_.composite.material;
    FieldPlanes planes(problem_.lattice, options.discretisation, problem_.group, direction_,
                       potential_of(problem_, medium_, response, poisson), medium_.axis_index,
                       PhaseTable({material}, material, {&medium_}));
    const double residual = residual_of(problem_, medium_, response, planes);
    response = std::vector<Complex>();
    planes.deliver(sink, poisson);
    return residual;
  }

 private:
  virtual std::vector<Complex> take_response() = 0;

  const Problem& problem_;
  const Medium& medium_;
  int direction_;
};

class IteratedResponse final : public ResponseField {
 public:
  IteratedResponse(const Problem& problem, const Medium& medium, int direction)
      : ResponseField(problem, medium, direction),
        response_(std::make_unique<Response>(medium, problem.options.discretisation,
                                             problem.composite.material.contrast(), direction, problem.group,
                                             problem.options.fft_plan)) {}

  [[nodiscard]] double residual() const override { return response_->residual(); }
  [[nodiscard]] int steps() const override { return response_->steps(); }
  void step() override { response_->step(); }
  void transfer(StateStream& stream) override { response_->transfer(stream); }

 private:
  std::vector<Complex> take_response() override { return std::exchange(response_, nullptr)->release(); }

  std::unique_ptr<Response> response_;
};

class KnownResponse final : public ResponseField {
 public:
  KnownResponse(const Problem& problem, const Medium& medium, int direction, std::vector<Complex> response)
      : ResponseField(problem, medium, direction), response_(std::move(response)) {}

 private:
  std::vector<Complex> take_response() override { return std::move(response_); }

  std::vector<Complex> response_;
};

}  // namespace

std::unique_ptr<FieldSolve> iterated_response_field(const Problem& problem, const Medium& medium,
                                                    int direction) {
  return std::make_unique<IteratedResponse>(problem, medium, direction);
}

std::unique_ptr<FieldSolve> known_response_field(const Problem& problem, const Medium& medium, int direction,
                                                 std::vector<Complex> response) {
  return std::make_unique<KnownResponse>(problem, medium, direction, std::move(response));
}

double response_field_memory(const Problem& problem, int group_size) {
  const Lattice& lattice = problem.lattice;
  const Discretisation discretisation = problem.options.discretisation;
  const auto sites = static_cast<double>(slab_of(lattice, 0, group_size).planes() * lattice.plane_sites());
  return std::max(BlockFactor<double>::memory(lattice, discretisation.boundary, 1, group_size) +
                      2 * sizeof(Complex) * sites,
                  FieldPlanes::memory(lattice, discretisation, group_size));
}

}  // namespace grainspec
