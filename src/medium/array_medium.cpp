#include "medium/array_medium.hpp"

#include <algorithm>
#include <utility>

#include "medium/formats/rotation.hpp"
#include "medium/stored_phases.hpp"

namespace grainspec {
namespace {

class ArrayMedium : public StoredMedium {
 public:
  ArrayMedium(SiteArrays arrays, const MediumOptions& options)
      : arrays_(std::move(arrays)), marks_unindexed_(options.keep_phases && options.keep_unindexed) {
    lattice = arrays_.lattice;
    files = {options.input};
    keeps_phases = options.keep_phases;
    crystal_axis = formats::unit_crystal_axis(options.map.crystal_axis);
    has_axes = static_cast<bool>(arrays_.axis);
    has_orientations = static_cast<bool>(arrays_.orientation);
    has_phases = static_cast<bool>(arrays_.phase);
    has_grains = static_cast<bool>(arrays_.grain);
    has_indexed = static_cast<bool>(arrays_.indexed);
  }

  [[nodiscard]] std::vector<Vector3> axes(Slab slab) const override {
    std::vector<Vector3> values = part(arrays_.axis, slab);
    if (lattice.dim == 2)
      for (Vector3& axis : values) axis[2] = 0;
    return values;
  }
  [[nodiscard]] std::vector<Quaternion> orientations(Slab slab) const override {
    return part(arrays_.orientation, slab);
  }
  [[nodiscard]] std::vector<std::int32_t> site_phases(Slab slab) const override {
    return phase_numbers(part(arrays_.phase, slab),
                         marks_unindexed_ ? indexed(slab) : std::vector<std::uint8_t>(), "phase");
  }
  [[nodiscard]] std::vector<std::uint8_t> indexed(Slab slab) const override {
    return part(arrays_.indexed, slab);
  }
  [[nodiscard]] MapFacts facts() const override { return {"arrays", size_text(lattice) + " sites", "", ""}; }

 private:
  [[nodiscard]] std::vector<Index> stored_grains(Slab slab) const override {
    return part(arrays_.grain, slab);
  }
  [[nodiscard]] std::vector<Phase> find_phases() const override {
    return scan_phases(*this, arrays_.phase_names, "phase");
  }

  template <class T>
  [[nodiscard]] std::vector<T> part(const SiteArrays::Reader<T>& reader, Slab slab) const {
    if (!reader || slab.planes() == 0) return {};
    std::vector<T> values = reader(slab);
    if (std::ssize(values) != slab.planes() * lattice.plane_sites())
      throw InputError("an array does not have one value for each site");
    return values;
  }

  SiteArrays arrays_;
  bool marks_unindexed_;
};

}  // namespace

Inputs inputs_of(SiteArrays arrays, const MediumOptions& options) {
  validate(arrays.lattice);
  if (!arrays.axis && !arrays.orientation && !(arrays.phase && options.keep_phases))
    throw InputError("a medium needs axes or orientations, or phases with a `conductivity` for each");
  if (arrays.orientation && arrays.lattice.dim == 2)
    throw InputError("a 2D medium has no whole orientations");
  if (arrays.axis && options.map.crystal_axis != formats::c_axis)
    throw InputError("`crystal-axis` does not apply to a medium whose axes are given");
  Inputs inputs;
  inputs.is_medium_file = true;
  inputs.arrays = std::make_unique<ArrayMedium>(std::move(arrays), options);
  if (!options.keep_phases) return inputs;
  inputs.phases = inputs.arrays->phases();
  if (inputs.phases.front().number == unindexed_phase && !options.keep_unindexed)
    inputs.map = filled_map(*inputs.arrays, options.map.max_fill);
  return inputs;
}

}  // namespace grainspec
