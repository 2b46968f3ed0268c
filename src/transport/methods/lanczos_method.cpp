#include <limits>

#include "base/complex_tensor.hpp"
#include "grainspec/spectral/histogram.hpp"
#include "spectral/cg/projection_recurrence.hpp"
#include "spectral/recurrence/lanczos.hpp"
#include "spectral/recurrence/resolvent.hpp"
#include "transport/fields/potential_field.hpp"
#include "transport/fields/response_field.hpp"

namespace grainspec {
namespace {

/// sigma*, its bound and the measures, from a recurrence of mu as it grows.
class RecurrenceMethod : public SolveMethod {
 public:
  explicit RecurrenceMethod(const Problem& problem) : problem_(problem) {}

  [[nodiscard]] bool is_done() const final {
    const SolverOptions& options = problem_.options;
    return recurrence().ended || steps() >= options.max_steps ||
           (steps() >= options.steps && meets_tolerance());
  }
  [[nodiscard]] int steps() const final { return recurrence().steps(); }
  [[nodiscard]] double relative_bound() const final { return error_bound() / largest_entry(sigma()); }

  Solution finish() final {
    Solution solution;
    solution.sigma = sigma();
    solution.error_bound = error_bound();
    solution.rounding_scale = allowance_ / rounding_error(problem_.composite.material) +
                              shift_ / std::numeric_limits<double>::epsilon();
    solution.steps = steps();
    solution.exact = recurrence().ended;
    solution.converged = meets_tolerance();
    for (Quadrature& quadrature : quadratures(recurrence(), problem_.options.measures)) {
      std::vector<RealTensor> masses = histogram(quadrature, problem_.options.bins);
      solution.measures.push_back({std::move(quadrature.measure), std::move(masses)});
    }
    return solution;
  }

 protected:
  /// After a step, or `afresh` after any other change of the recurrence.
  /// @param shift The recurrence is that of X1 plus so much of the identity, which the material takes back.
  void follow(bool afresh, double shift = 0) {
    if (afresh) {
      shift_ = shift;
      const auto [sigma1, sigma2] = problem_.composite.material;
      material_ = {sigma1 - shift * (sigma1 - sigma2), sigma2 - shift * (sigma1 - sigma2)};
      resolvent_ = std::make_unique<Resolvent>(recurrence(), material_.contrast());
    }
    resolvent_->follow(recurrence());
  }

  const Problem& problem_;

 private:
  [[nodiscard]] virtual const Recurrence& recurrence() const = 0;

  /// sigma* = sigma2 (I - z integral), and sigma2 z = sigma2 - sigma1.
  [[nodiscard]] Tensor sigma() const {
    return material_.sigma2 * Tensor::identity(problem_.lattice.dim) +
           (material_.sigma1 - material_.sigma2) * symmetric_part(resolvent_->integral());
  }
  [[nodiscard]] double error_bound() const {
    return std::abs(material_.sigma1 - material_.sigma2) * resolvent_->error_bound() +
           allowance_ * largest_entry(sigma());
  }
  [[nodiscard]] bool meets_tolerance() const {
    return error_bound() <= problem_.options.tolerance * largest_entry(sigma());
  }

  Material material_;
  double shift_ = 0;
  double allowance_ = rounding_allowance(problem_.composite, problem_.lattice, problem_.options.precision);
  std::unique_ptr<Resolvent> resolvent_;
};

/// X1 = n n^T
template <class Real>
class PolycrystalLanczos final : public RecurrenceMethod {
 public:
  explicit PolycrystalLanczos(const Problem& problem) : RecurrenceMethod(problem), lanczos_(made()) {}

  void begin(const Realization& realization) override {
    if (!lanczos_) lanczos_ = made();
    medium_ = realization.view.medium;
    lanczos_->start(*medium_, problem_.options.max_steps);
    follow(true);
  }
  void step() override {
    lanczos_->step();
    follow(false);
  }
  void transfer(StateStream& stream, bool with_vectors) override {
    transfer_recurrence(stream, lanczos_ ? lanczos_->recurrence() : finished_);
    if (with_vectors) lanczos_->transfer_vectors(stream);
    follow(true);
  }
  std::unique_ptr<FieldSolve> start_field(int direction) override {
    finished_ = std::move(lanczos_->recurrence());
    lanczos_.reset();
    return iterated_response_field(problem_, *medium_, direction);
  }

 private:
  [[nodiscard]] std::unique_ptr<BlockLanczos<Real>> made() const {
    return std::make_unique<BlockLanczos<Real>>(problem_.lattice, problem_.options.discretisation,
                                                problem_.lattice.dim, problem_.group,
                                                problem_.options.fft_plan);
  }
  [[nodiscard]] const Recurrence& recurrence() const override {
    return lanczos_ ? lanczos_->recurrence() : finished_;
  }

  std::unique_ptr<BlockLanczos<Real>> lanczos_;
  Recurrence finished_;  ///< While the fields have the memory.
  const Medium* medium_ = nullptr;
};

/// Any field of projections X1.
template <class Real>
class MixtureLanczos final : public RecurrenceMethod {
 public:
  explicit MixtureLanczos(const Problem& problem)
      : RecurrenceMethod(problem),
        projection_(problem.lattice, problem.options.discretisation, problem.group,
                    problem.options.fft_plan) {}

  void begin(const Realization& realization) override {
    realization_ = &realization;
    const Composite& composite = problem_.composite;
    const Medium& medium = *realization.view.medium;
    halfway_ = scale_conductivity({{1, 0.5}, composite.phases}, {}, realization.view, problem_.group).tensors;
    const Tensor mass = volume_mean(medium.lattice, count_sites(medium.axis_index, medium.axes.size()),
                                    PhaseTable(composite, {1, 0}, realization.view), problem_.group);
    projection_.start(halfway_, real_part(mass));
    follow(true, projection_.shift());
  }
  void step() override {
    const bool afresh = projection_.step();
    follow(afresh, projection_.shift());
  }
  void transfer(StateStream& stream, bool with_vectors) override {
    projection_.transfer(stream, with_vectors);
    follow(true, projection_.shift());
  }
  std::unique_ptr<FieldSolve> start_field(int direction) override {
    projection_.release();
    halfway_ = {};
    return potential_field(problem_, *realization_, direction);
  }

 private:
  [[nodiscard]] const Recurrence& recurrence() const override { return projection_.recurrence(); }

  ProjectionRecurrence<Real> projection_;
  SiteTensors halfway_;
  const Realization* realization_ = nullptr;
};

template <class Real>
std::unique_ptr<SolveMethod> make_in(const Problem& problem) {
  if (problem.composite.is_polycrystal()) return std::make_unique<PolycrystalLanczos<Real>>(problem);
  return std::make_unique<MixtureLanczos<Real>>(problem);
}

template <class Real>
double memory_in(const Problem& problem, int group_size, bool with_fields, double entries) {
  const Lattice& lattice = problem.lattice;
  const Boundary boundary = problem.options.discretisation.boundary;
  if (problem.composite.is_polycrystal())
    return std::max(BlockFactor<Real>::memory(lattice, boundary, lattice.dim, group_size),
                    with_fields ? response_field_memory(problem, group_size) : 0);
  return entries * bytes_an_entry(problem.composite, with_fields ? 2 : 1) +
         std::max(TensorOperator<Real>::memory(lattice, boundary, lattice.dim, 1, group_size),
                  with_fields ? potential_field_memory(problem, group_size) : 0);
}

std::unique_ptr<SolveMethod> make(const Problem& problem) {
  return problem.is_single() ? make_in<float>(problem) : make_in<double>(problem);
}

double memory(const Problem& problem, int group_size, bool with_fields, double entries) {
  return (problem.is_single() ? memory_in<float> : memory_in<double>)(problem, group_size, with_fields,
                                                                      entries);
}

}  // namespace

const MethodEntry lanczos_method{make, memory};

}  // namespace grainspec
