#pragma once

#include "grainspec/transport/solver.hpp"
#include "spectral/state_stream.hpp"
#include "transport/phases/phase_table.hpp"

namespace grainspec {

/// What one realization shares with the next.
struct Problem {
  Lattice lattice;
  Composite composite;
  SolverOptions options;  ///< Resolved.
  MPI_Comm group;

  [[nodiscard]] bool is_single() const { return options.precision == Precision::float32; }
};

/// The realization in hand.
struct Realization {
  MicrostructureView view;
  std::optional<int> field_direction;
  bool has_pores = false;
};

/// The solve for the fields, which follows that for sigma*. Calls are collective, but for transfer().
class FieldSolve {
 public:
  virtual ~FieldSolve() = default;

  /// As the iteration predicts it.
  [[nodiscard]] virtual double residual() const { return 0; }
  [[nodiscard]] virtual int steps() const { return 0; }
  virtual void step() {}
  virtual void transfer(StateStream& /*stream*/) {}
  /// The last call. Returns the residual of the fields that it handed out.
  virtual double deliver(const FieldSink& sink) = 0;
};

/// One way to sigma*. A method with no steps does all its work in finish(). Calls are collective, but for
/// transfer() and those that only read.
class SolveMethod {
 public:
  virtual ~SolveMethod() = default;

  /// `realization` lasts until the fields are delivered.
  virtual void begin(const Realization& realization) = 0;
  [[nodiscard]] virtual bool is_done() const { return true; }
  virtual void step() {}
  [[nodiscard]] virtual int steps() const { return 0; }
  [[nodiscard]] virtual double relative_bound() const { return 0; }
  /// Reads or replaces the state, after begin(). The vectors are of no use once it is done.
  virtual void transfer(StateStream& /*stream*/, bool /*with_vectors*/) {}
  /// Once it is done. It frees its own vectors first, until the next begin().
  [[nodiscard]] virtual std::unique_ptr<FieldSolve> start_field(int direction) = 0;
  /// All but the fields and the means. rho* may be left zero, for the inverse of sigma*.
  [[nodiscard]] virtual Solution finish() = 0;
};

/// A row of the table of methods.
struct MethodEntry {
  /// `problem` outlives the method.
  std::unique_ptr<SolveMethod> (*make)(const Problem& problem);
  /// Bytes on the fullest rank of a group, whose medium has so many entries there.
  double (*memory)(const Problem& problem, int group_size, bool with_fields, double entries);
};

extern const MethodEntry exact_method, lanczos_method, cg_method;

[[nodiscard]] inline const MethodEntry& entry_of(Method resolved) {
  return *std::array{&exact_method, &lanczos_method, &cg_method}.at(static_cast<int>(resolved) - 1);
}

}  // namespace grainspec
