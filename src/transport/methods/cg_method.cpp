#include <limits>

#include "base/complex_tensor.hpp"
#include "spectral/cg/conjugate_gradients.hpp"
#include "transport/fields/potential_field.hpp"
#include "transport/methods/blocked_directions.hpp"

namespace grainspec {
namespace {

/// sigma* = unit (<K> - B^T A^-1 B), by conjugate gradients.
template <class Real>
class CgMethod final : public SolveMethod {
 public:
  explicit CgMethod(const Problem& problem)
      : problem_(problem),
        hull_(hull_of(problem.composite)),
        gradients_(problem.lattice, problem.options.discretisation, problem.lattice.dim,
                   hull_.is_real ? 1 : 2, problem.group, problem.options.fft_plan) {}

  void begin(const Realization& realization) override {
    scaled_.reset();
    scaled_ = std::make_shared<ScaledConductivity>(
        scale_conductivity(problem_.composite, hull_, realization.view, problem_.group));
    has_pores_ = realization.has_pores;
    gradients_.start(scaled_->tensors, 0, has_pores_);
    if (!is_done()) gradients_.explore();
  }

  [[nodiscard]] bool is_done() const override {
    const SolverOptions& options = problem_.options;
    return gradients_.has_ended() || steps() >= options.max_steps ||
           (steps() >= options.steps && (answer().converged || has_sunk_to_rounding()));
  }
  void step() override {
    gradients_.reduce();
    if (!is_done()) gradients_.explore();
  }
  [[nodiscard]] int steps() const override { return gradients_.steps(); }
  [[nodiscard]] double relative_bound() const override {
    const Solution now = answer();
    return now.sigma == Tensor{} ? 1 : now.error_bound / largest_entry(now.sigma);
  }
  void transfer(StateStream& stream, bool with_vectors) override {
    gradients_.transfer(stream, with_vectors);
  }

  std::unique_ptr<FieldSolve> start_field(int direction) override {
    gradients_.release();
    return potential_field(problem_, scaled_, has_pores_, direction);
  }
  Solution finish() override { return answer(); }

 private:
  [[nodiscard]] double distance() const { return scaled_->tensors.distance; }

  /// Further steps cannot lower the bound.
  [[nodiscard]] bool has_sunk_to_rounding() const {
    return gradients_.squared_residual() * std::pow(steps() + 1, 2) <
           0.01 * distance() *
               std::max(allowance_ * distance() * largest_entry(scaled_->mean), rounding_of_detours());
  }

  /// Near a resonance or a breakdown, COCG strays far before it settles. A bound in double leaves out the
  /// usual rounding.
  [[nodiscard]] double rounding_of_detours() const {
    const double unusual = gradients_.state().travelled - (problem_.is_single() ? 0 : 1e3);
    return hull_.is_real ? 0 : 2 * std::numeric_limits<Real>::epsilon() * std::max(0.0, unusual);
  }

  [[nodiscard]] Solution answer() const {
    const double tolerance = problem_.options.tolerance;
    Tensor effective = scaled_->mean - gradients_.integral();
    double error = gradients_.squared_residual() / distance();
    Solution solution;
    double rounding = std::max(allowance_ * largest_entry(effective), rounding_of_detours());
    solution.converged = error + rounding <= tolerance * largest_entry(effective);
    if (has_pores_) {
      // Pores put eigenvalues of A below the distance. Those that m steps have met reach to about 1 / m^2 of
      // it.
      error *= std::pow(steps() + 1, 2);
      // K* is a difference from <K>, and may be far below the distance.
      rounding = std::max(rounding, allowance_ * distance() * largest_entry(scaled_->mean));
      const double zero = std::max({1e-9 * distance(), 1e-13 * largest_entry(scaled_->mean), 10 * rounding});
      const int dim = problem_.lattice.dim;
      const Percolation paths = percolation_of(effective, dim, error, zero);
      effective = paths.conductivity;
      solution.converged =
          paths.is_settled &&
          error <= (paths.blocked == dim ? zero : tolerance * largest_entry(effective) - rounding);
      if (paths.blocked > 0) solution.rho = undefined_tensor(dim);
    }
    // Adding zero turns -0 into 0.
    solution.sigma = scaled_->unit * effective + Tensor{};
    solution.error_bound = std::abs(scaled_->unit) * (error + rounding);
    solution.bound_is_estimate = has_pores_;
    solution.steps = steps();
    return solution;
  }

  const Problem& problem_;
  Hull hull_;
  double allowance_ = rounding_allowance(problem_.composite, problem_.lattice, problem_.options.precision);
  ConjugateGradients<Real> gradients_;
  std::shared_ptr<const ScaledConductivity> scaled_;
  bool has_pores_ = false;
};

std::unique_ptr<SolveMethod> make(const Problem& problem) {
  if (problem.is_single()) return std::make_unique<CgMethod<float>>(problem);
  return std::make_unique<CgMethod<double>>(problem);
}

double memory(const Problem& problem, int group_size, bool with_fields, double entries) {
  const Lattice& lattice = problem.lattice;
  const int parts = hull_of(problem.composite).is_real ? 1 : 2;
  const auto sites = static_cast<double>(slab_of(lattice, 0, group_size).planes() * lattice.plane_sites());
  const double own_index = problem.composite.interface_resistance != 0.0 ? sizeof(std::uint32_t) * sites : 0;
  const auto panels = problem.is_single() ? TensorOperator<float>::memory : TensorOperator<double>::memory;
  return own_index + entries * bytes_an_entry(problem.composite, parts) +
         std::max(panels(lattice, problem.options.discretisation.boundary, lattice.dim, parts, group_size),
                  with_fields ? potential_field_memory(problem, group_size) : 0);
}

}  // namespace

const MethodEntry cg_method{make, memory};

}  // namespace grainspec
