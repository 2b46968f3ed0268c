#include "base/complex_tensor.hpp"
#include "grainspec/spectral/exact.hpp"
#include "grainspec/spectral/histogram.hpp"
#include "grainspec/transport/effective.hpp"
#include "spectral/dense/dense_method.hpp"
#include "transport/fields/potential_field.hpp"
#include "transport/fields/response_field.hpp"

namespace grainspec {
namespace {

Solution solution_of(const Problem& problem, const std::function<Measure(MeasureKind)>& measure_of) {
  Solution solution;
  for (const MeasureKind kind : problem.options.measures) {
    const Measure measure = measure_of(kind);
    solution.measures.push_back({measure, histogram(measure, problem.options.bins)});
  }
  solution.sigma = effective_conductivity(solution.measures.front().measure, problem.composite.material);
  solution.exact = solution.converged = true;
  return solution;
}

/// X1 = n n^T
class PolycrystalExact final : public SolveMethod {
 public:
  explicit PolycrystalExact(const Problem& problem)
      : problem_(problem), exact_(problem.lattice, problem.options.discretisation, problem.group) {}

  void begin(const Realization& realization) override { realization_ = &realization; }
  std::unique_ptr<FieldSolve> start_field(int direction) override {
    const Medium& medium = *realization_->view.medium;
    ExactResponse known = exact_.respond(medium, problem_.composite.material.contrast(), direction);
    mu_ = std::move(known.mu);
    return known_response_field(problem_, medium, direction, std::move(known.response));
  }
  Solution finish() override {
    return solution_of(problem_, [this](MeasureKind kind) {
      const bool is_known = kind == MeasureKind::mu && realization_->field_direction;
      return is_known ? mu_ : exact_.measure(*realization_->view.medium, kind);
    });
  }

 private:
  const Problem& problem_;
  ExactMethod exact_;
  const Realization* realization_ = nullptr;
  Measure mu_;  ///< The response gives it for nothing.
};

/// Any field of projections X1.
class MixtureExact final : public SolveMethod {
 public:
  explicit MixtureExact(const Problem& problem)
      : problem_(problem), dense_(problem.lattice, problem.options.discretisation, problem.group) {}

  void begin(const Realization& realization) override { realization_ = &realization; }
  std::unique_ptr<FieldSolve> start_field(int direction) override {
    return potential_field(problem_, *realization_, direction);
  }
  Solution finish() override {
    const Medium& medium = *realization_->view.medium;
    const PhaseTable table(problem_.composite, {1, 0}, realization_->view);
    std::vector<RealTensor> x1(medium.axes.size());
    for (std::size_t entry = 0; entry < x1.size(); ++entry) x1[entry] = real_part(table(entry));
    return solution_of(problem_, [&](MeasureKind kind) { return dense_.measure(medium, x1, kind); });
  }

 private:
  const Problem& problem_;
  DenseMethod dense_;
  const Realization* realization_ = nullptr;
};

std::unique_ptr<SolveMethod> make(const Problem& problem) {
  if (problem.composite.is_polycrystal()) return std::make_unique<PolycrystalExact>(problem);
  return std::make_unique<MixtureExact>(problem);
}

double memory(const Problem& problem, int group_size, bool with_fields, double /*entries*/) {
  const Index rows = largest_block(problem.lattice, problem.options, problem.composite);
  return exact_memory(problem.lattice, rows, group_size) +
         (with_fields ? potential_field_memory(problem, group_size) : 0);
}

}  // namespace

const MethodEntry exact_method{make, memory};

}  // namespace grainspec
