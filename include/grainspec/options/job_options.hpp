#pragma once

#include <chrono>

#include "grainspec/medium/source.hpp"
#include "grainspec/transport/solver.hpp"

namespace grainspec {

/// What to do if the output, or a checkpoint of it, exists.
enum class IfExists { refuse, resume, overwrite };

/// Each field is the option of its name of `grainspec run`.
struct JobOptions {
  MediumOptions medium;
  Material material;
  SolverOptions solver;
  Path output;
  IfExists if_exists = IfExists::refuse;
  std::optional<Index> keep_atoms;  ///< Of the first so many realizations; by default of all.
  Index fields = 0;
  int field_direction = 1;
  std::optional<int> group_size;
  double checkpoint_every = 60;      ///< Seconds.
  std::optional<double> time_limit;  ///< Seconds since `start`.
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  std::string command;  ///< For the result file to record.
  std::vector<PhaseConductivity> conductivities{};
  Complex interface_resistance = 0;
};

/// The medium's options, with what the conductivities and the interface resistance ask of it.
[[nodiscard]] MediumOptions medium_options_of(const JobOptions& options);

/// What the sites conduct, in a source that was made from those.
/// @throws InputError as assign_conductivities() does.
[[nodiscard]] Composite composite_of(const JobOptions& options, const MediumSource& source);

}  // namespace grainspec
