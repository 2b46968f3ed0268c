#pragma once

#include "medium/inputs.hpp"
#include "medium/orientations.hpp"
#include "medium/stored_medium.hpp"

namespace grainspec {

/// The options of a medium, checked and resolved into what makes its realizations.
class Recipe {
 public:
  /// @throws InputError for options or files that give no medium.
  Recipe(MediumOptions given, Inputs inputs, const Notify& warn);

  [[nodiscard]] bool is_fixed() const { return !axis_law; }
  [[nodiscard]] bool reads_table() const { return options.orientations == OrientationLaw::table; }

  MediumOptions options;
  Lattice lattice;
  std::unique_ptr<StoredMedium> stored;  ///< For a file.
  std::unique_ptr<Geometry> geometry;    ///< Unless the medium is fixed and needs no boundaries.
  Index generated_grains = 0;

  AxisSampler axis_law;  ///< Unless the medium is fixed.
  RealTensor axis_mass;  ///< Its mean of n n^T.
  /// For a table of whole orientations, from the same random numbers as the axis.
  std::function<Quaternion(const RandomStream& random, Index grain)> orientation_law;
  std::vector<Phase> drawn_phases{Phase{}};  ///< In the order of `fractions`.
  ChoiceSampler phase_law;                   ///< Among them, if that is given.

  Attributes parameters;
  Attributes facts;

 private:
  // In recipe_grains.cpp.
  void use_checkerboard();
  void use_voronoi();
  void open_input(Inputs& inputs);
  void use_input(const Notify& warn);
  void record_angle_options();
  // In recipe_laws.cpp.
  void choose_law(Inputs& inputs, const Notify& warn);
  void use_watson(const Notify& warn);
  void use_table(OrientationTable table);
  void use_fractions();
};

/// The components that a lattice of that dimension has.
template <class T>
[[nodiscard]] std::vector<T> first_of(const std::array<T, 3>& values, int dim) {
  return {values.begin(), values.begin() + dim};
}

}  // namespace grainspec
