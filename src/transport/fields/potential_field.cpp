#include "transport/fields/potential_field.hpp"

#include <utility>

#include "spectral/cg/potential_solve.hpp"
#include "transport/fields/field_planes.hpp"

namespace grainspec {
namespace {

class PotentialField final : public FieldSolve {
 public:
  PotentialField(const Problem& problem, std::shared_ptr<const ScaledConductivity> conductivity,
                 bool has_pores, int direction)
      : problem_(problem),
        scaled_(std::move(conductivity)),
        direction_(direction),
        solve_(std::make_unique<PotentialSolve>(problem.lattice, problem.options.discretisation,
                                                scaled_->tensors, has_pores, direction, problem.group,
                                                problem.options.fft_plan)) {}

  [[nodiscard]] double residual() const override { return solve_->residual(); }
  [[nodiscard]] int steps() const override { return solve_->steps(); }
  void step() override { solve_->step(); }
  void transfer(StateStream& stream) override { solve_->transfer(stream); }

  double deliver(const FieldSink& sink) override {
    std::vector<Complex> potential = std::exchange(solve_, nullptr)->release();
    const SolverOptions& options = problem_.options;
    PoissonSolver poisson(problem_.lattice, options.discretisation, problem_.group, options.fft_plan);
    FieldPlanes planes(problem_.lattice, options.discretisation, problem_.group, direction_,
                       std::move(potential), scaled_->tensors.index, [this](std::size_t entry) {
                         return scaled_->unit * scaled_->tensors.of_entry(entry);
                       });
    planes.deliver(sink, poisson);
    return planes.imbalance(std::abs(scaled_->unit), poisson);
  }

 private:
  const Problem& problem_;
  std::shared_ptr<const ScaledConductivity> scaled_;
  int direction_;
  std::unique_ptr<PotentialSolve> solve_;
};

}  // namespace

std::unique_ptr<FieldSolve> potential_field(const Problem& problem,
                                            std::shared_ptr<const ScaledConductivity> conductivity,
                                            bool has_pores, int direction) {
  return std::make_unique<PotentialField>(problem, std::move(conductivity), has_pores, direction);
}

std::unique_ptr<FieldSolve> potential_field(const Problem& problem, const Realization& realization,
                                            int direction) {
  const Composite& composite = problem.composite;
  return potential_field(problem,
                         std::make_shared<ScaledConductivity>(scale_conductivity(
                             composite, hull_of(composite), realization.view, problem.group)),
                         realization.has_pores, direction);
}

double potential_field_memory(const Problem& problem, int group_size) {
  const Lattice& lattice = problem.lattice;
  const Discretisation discretisation = problem.options.discretisation;
  const auto sites = static_cast<double>(slab_of(lattice, 0, group_size).planes() * lattice.plane_sites());
  const int parts = hull_of(problem.composite).is_real ? 1 : 2;
  return std::max(TensorOperator<double>::memory(lattice, discretisation.boundary, 1, parts, group_size) +
                      2 * sizeof(Complex) * sites,
                  FieldPlanes::memory(lattice, discretisation, group_size));
}

}  // namespace grainspec
