// What the grains of a Recipe draw: axes, whole orientations and phases.
#include <set>

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"
#include "medium/formats/steps.hpp"
#include "medium/law_means.hpp"
#include "medium/recipe.hpp"

namespace grainspec {
namespace {

constexpr double strongest_concentration = 1000;

/// The texture axis as a unit vector.
Vector3 pole_of(const MediumOptions& options, int dim) {
  Vector3 pole{};
  pole[dim - 1] = 1;
  pole = options.texture_axis.value_or(pole);
  if (dim == 2 && pole[2] != 0) throw InputError("`texture-axis` must lie in the xy plane in 2D");
  try {
    return unit_axis(pole, dim, {});
  } catch (const InputError&) {
    throw InputError("`texture-axis` must be finite and not zero");
  }
}

}  // namespace

const std::vector<std::string>& orientation_law_names() {
  static const std::vector<std::string> names{"uniform", "rotations", "watson", "table"};
  return names;
}

void Recipe::choose_law(Inputs& inputs, const Notify& warn) {
  const OrientationLaw chosen = options.orientations.value_or(OrientationLaw::uniform);
  parameters["orientations"] = facts["orientations"] = orientation_law_names()[static_cast<int>(chosen)];
  switch (chosen) {
    case OrientationLaw::uniform:
      axis_law = uniform_law(lattice.dim);
      axis_mass = uniform_mass(lattice.dim);
      return;
    case OrientationLaw::rotations:
      axis_law = rotations_law(lattice.dim);
      axis_mass = rotations_mass(lattice.dim);
      return;
    case OrientationLaw::watson:
      return use_watson(warn);
    case OrientationLaw::table:
      if (inputs.table) use_table(std::move(*inputs.table));
  }
}

void Recipe::use_watson(const Notify& warn) {
  const std::string concentration = format_number(options.concentration);
  if (!(std::abs(options.concentration) <= strongest_concentration))
    throw InputError("`concentration` " + concentration + ": expected a number from -" +
                     format_number(strongest_concentration) + " to " +
                     format_number(strongest_concentration));
  const Vector3 pole = pole_of(options, lattice.dim);
  if (options.concentration == 0 && warn) warn("with `concentration` 0, Watson's law is uniform");
  axis_law = watson_law(lattice.dim, options.concentration, pole);
  axis_mass = watson_mass(lattice.dim, options.concentration, pole);
  parameters["concentration"] = options.concentration;
  const Attribute& axis = parameters["texture-axis"] = first_of(pole, lattice.dim);
  facts["orientations"] = "watson, concentration " + concentration + " about " + to_text(axis);
}

void Recipe::use_table(OrientationTable table) {
  const std::string name = options.orientation_table.string();
  if (!options.map.phase.empty()) parameters["phase"] = options.map.phase;
  for (Vector3& axis : table.axes) {
    axis = turned(axis, options.map.frame);
    if (lattice.dim == 3) continue;
    constexpr double rounded_angle = 1e-4;
    if (std::abs(axis[2]) > rounded_angle)
      throw InputError(name + " has axes out of the xy plane, which a 2D medium cannot hold; for columnar " +
                       "grains use `dim` 3 and a lattice one site thick");
    axis = unit_axis({axis[0], axis[1], 0}, 2, {});
  }
  record_angle_options();
  parameters["orientations"] = name;
  if (!options.orientation_columns.empty()) parameters["orientation-columns"] = options.orientation_columns;
  facts["orientations"] =
      "drawn from a table of " + std::to_string(table.axes.size()) + ": " + table.convention;
  if (options.map.frame != Frame::as_written)
    for (Quaternion& turn : table.orientations) turn = formats::turned(turn, options.map.frame);
  axis_mass = table_mass(table.axes, table.weights);
  const ChoiceSampler row = weighted_choice(std::move(table.weights));
  const auto law_of = [&row](auto values) {
    return [row, rows = std::move(values)](const RandomStream& random, Index grain) {
      return rows[row(random, grain)];
    };
  };
  axis_law = law_of(std::move(table.axes));
  if (!table.orientations.empty()) orientation_law = law_of(std::move(table.orientations));
}

void Recipe::use_fractions() {
  constexpr double slack = 1e-6;
  drawn_phases.clear();
  std::set<std::string> seen;
  std::vector<double> chances;
  std::vector<std::string> parts;
  double sum = 0;
  for (const auto& [name, chance] : options.fractions) {
    const std::string key = lower_case(name);
    const auto number = static_cast<std::int32_t>(chances.size());
    const std::string start = "`fractions`: " + in_quotes(name);
    if (key.empty() || key == "other" || key == "unindexed") throw InputError(start + " cannot name a phase");
    if (parse_integer(key).value_or(number) != number)
      throw InputError(start + " cannot name phase " + std::to_string(number) + "; they are numbered from 0");
    if (!seen.insert(key).second) throw InputError(start + " comes twice");
    if (!(chance >= 0 && chance <= 1))
      throw InputError(start + " has " + format_number(chance) + "; expected a fraction from 0 to 1");
    const bool is_void = key == "void";
    drawn_phases.push_back({is_void ? void_phase : number, is_void ? key : name, chance > 0});
    chances.push_back(chance);
    parts.push_back(name + "=" + format_number(chance));
    sum += chance;
  }
  if (std::abs(sum - 1) > slack)
    throw InputError("`fractions` sum to " + format_number(sum, 8) + ", not to 1");
  phase_law = weighted_choice(std::move(chances));
  parameters["fractions"] = join(parts, ",");
  facts["geometry"] = to_text(facts["geometry"]) + ", with phases drawn as " + join(parts, ", ");
}

}  // namespace grainspec
