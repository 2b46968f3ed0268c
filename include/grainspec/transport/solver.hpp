#pragma once

#include <mpi.h>

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "grainspec/lattice/discretisation.hpp"
#include "grainspec/lattice/precision.hpp"
#include "grainspec/medium/medium.hpp"
#include "grainspec/spectral/material.hpp"
#include "grainspec/spectral/measure.hpp"
#include "grainspec/transport/composite.hpp"
#include "grainspec/transport/fields.hpp"

namespace grainspec {

enum class Method { automatic, exact, lanczos, cg };

[[nodiscard]] inline std::string name_of(Method method) {
  return std::array{"auto", "exact", "lanczos", "cg"}[static_cast<int>(method)];
}

struct SolverOptions {
  Method method = Method::automatic;
  Discretisation discretisation{};
  std::vector<MeasureKind> measures{MeasureKind::mu};
  double tolerance = 1e-10;    ///< On the error bound of sigma*, relative to its largest entry.
  int bins = 50;               ///< 0 for no histogram.
  std::optional<int> steps{};  ///< Fewest block Lanczos steps. By default 4 a bin, and at least 5.
  int max_steps = 5000;
  FftPlan fft_plan = FftPlan::estimate;
  /// Of the vectors of lanczos and cg; fields are solved in double. Single needs a wider `tolerance`.
  Precision precision = Precision::float64;
};

/// What single precision adds to the error bound, relative to the largest entry of sigma*. 0 for double.
[[nodiscard]] double rounding_allowance(const Composite& composite, const Lattice& lattice,
                                        Precision precision);
/// The tightest tolerance that resolve() accepts: twice the allowance, rounded up to one digit.
[[nodiscard]] double least_tolerance(const Composite& composite, const Lattice& lattice, Precision precision);

/// The options with the method and the fewest steps decided.
/// @throws InputError for values out of range, or a lattice too large for the method.
[[nodiscard]] SolverOptions resolve(SolverOptions options, const Lattice& lattice);
/// The same for any composite. `auto` is cg where it has no measures, and cg has neither measures nor bins.
/// @throws InputError also for values that the method cannot solve.
[[nodiscard]] SolverOptions resolve(SolverOptions options, const Lattice& lattice,
                                    const Composite& composite);

/// The rows of the largest block that the exact method would diagonalise.
[[nodiscard]] Index largest_block(const Lattice& lattice, const SolverOptions& options);
/// The most that they can be for a mixture.
[[nodiscard]] Index largest_block(const Lattice& lattice, const SolverOptions& options,
                                  const Composite& composite);

/// Bytes that the fullest rank of a group needs to solve one realization, without the medium itself.
[[nodiscard]] double solver_memory(const Lattice& lattice, const SolverOptions& options, int group_size,
                                   bool with_fields);
/// @param entries Of that rank's medium, and one more for each of its sites on a resistive boundary.
[[nodiscard]] double solver_memory(const Lattice& lattice, const SolverOptions& options,
                                   const Composite& composite, int group_size, bool with_fields,
                                   double entries);

struct SolvedMeasure {
  Measure measure;
  std::vector<RealTensor> histogram;  ///< The mass in each bin.
};

/// The answer for one realization. It is the same on every rank of the group, but for the fields.
struct Solution {
  Tensor sigma;
  Tensor rho;              ///< NaN where pores leave a direction with no path.
  double error_bound = 0;  ///< On any entry of sigma, rounding in double aside.
  int steps = 0;
  bool exact = false;                   ///< The atoms are the whole measure.
  bool converged = false;               ///< The bound and the fields' residual met the tolerance.
  std::vector<SolvedMeasure> measures;  ///< In the order of SolverOptions::measures.
  std::optional<Fields> fields;
  bool bound_is_estimate = false;     ///< Pores leave the bound unproven.
  std::optional<PhaseMeans> means{};  ///< Nothing for a polycrystal's measures, whose mass tells them.
  /// The measures' rounding allowance at any material, over its rounding_error(). 0 for a polycrystal in
  /// double.
  double rounding_scale = 0;
};

/// Solves one medium after another on one lattice, paying for plans and work space once.
/// Every call but slab() and save() is collective over the group. MPI must be running: see MpiSession.
class Solver {
 public:
  using Writer = std::function<void(std::span<const std::byte>)>;
  /// Fills the whole span with the next bytes, or throws.
  using Reader = std::function<void(std::span<std::byte>)>;
  /// Fills the whole span from an offset in the bytes that one rank saved, or throws.
  using ShareReader = std::function<void(int rank, Index offset, std::span<std::byte>)>;

  Solver(const Composite& composite, const Lattice& lattice, const SolverOptions& options,
         MPI_Comm group = MPI_COMM_SELF);
  /// For one uniaxial material.
  Solver(const Lattice& lattice, const Material& material, const SolverOptions& options,
         MPI_Comm group = MPI_COMM_SELF);
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  ~Solver();

  /// The planes that this rank's media must hold: slab_of(lattice, rank, ranks).
  [[nodiscard]] Slab slab() const;

  /// @param field_direction 0, 1 or 2 to get the fields for a unit mean field along x, y or z.
  [[nodiscard]] Solution solve(const Medium& medium, std::optional<int> field_direction = std::nullopt);
  [[nodiscard]] Solution solve_phases(const Microstructure& microstructure,
                                      std::optional<int> field_direction = std::nullopt);

  // The same in pieces, for a caller that may have to stop: begin, advance until false, finish.

  /// `medium` must live until finish().
  void begin(const Medium& medium, std::optional<int> field_direction = std::nullopt);
  void begin_phases(const Microstructure& microstructure, std::optional<int> field_direction = std::nullopt);
  /// Takes one step. False, on every rank alike, when none is left; always false for `exact`.
  bool advance();
  [[nodiscard]] Solution finish();
  /// The fields go to `sink`, and the solution keeps only their direction and residual.
  [[nodiscard]] Solution finish_into(const FieldSink& sink);

  /// Steps taken so far, the field's among them, and the error bound relative to sigma* that they have
  /// reached.
  [[nodiscard]] int steps_taken() const;
  [[nodiscard]] double relative_bound() const;

  /// Hands out this rank's share of the recurrence, between two calls of advance().
  void save(const Writer& write) const;
  /// After begin() on the same medium, options and group size: goes on from save(), bit for bit.
  void restore(const Reader& read);
  /// The same from what a group of `shares` ranks saved. On another size it goes on within rounding.
  void restore_from_shares(int shares, const ShareReader& read);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace grainspec
