#include <utility>

#include "medium/stored_medium.hpp"

namespace grainspec {
namespace {

class RefinedMedium : public StoredMedium {
 public:
  RefinedMedium(std::unique_ptr<StoredMedium> coarse, Index factor) : coarse_(std::move(coarse)) {
    lattice = coarse_->lattice;
    for (int k = 0; k < lattice.dim; ++k) {
      if (lattice.size[k] == 1) continue;
      factors_[k] = factor;
      lattice.spacing[k] /= static_cast<double>(factor);
      if (__builtin_mul_overflow(lattice.size[k], factor, &lattice.size[k]))
        throw InputError("`refine` is too large: the site count overflows");
    }
    validate(lattice);
    files = coarse_->files;
    has_grains = coarse_->has_grains;
    has_indexed = coarse_->has_indexed;
    has_axes = coarse_->has_axes;
    has_orientations = coarse_->has_orientations;
    has_phases = coarse_->has_phases;
    keeps_phases = coarse_->keeps_phases;
    crystal_axis = coarse_->crystal_axis;
  }

  [[nodiscard]] std::vector<Vector3> axes(Slab slab) const override {
    return split(&StoredMedium::axes, slab);
  }
  [[nodiscard]] std::vector<Quaternion> orientations(Slab slab) const override {
    return split(&StoredMedium::orientations, slab);
  }
  [[nodiscard]] std::vector<std::int32_t> site_phases(Slab slab) const override {
    return split(&StoredMedium::site_phases, slab);
  }
  [[nodiscard]] std::vector<std::uint8_t> indexed(Slab slab) const override {
    return split(&StoredMedium::indexed, slab);
  }
  [[nodiscard]] MapFacts facts() const override { return coarse_->facts(); }
  [[nodiscard]] bool has_voids() const override { return coarse_->has_voids(); }
  [[nodiscard]] double mean_grain_sites() const override {
    return coarse_->mean_grain_sites() * static_cast<double>(factors_[0] * factors_[1] * factors_[2]);
  }

 private:
  [[nodiscard]] std::vector<Index> stored_grains(Slab slab) const override {
    return split(&StoredMedium::grains, slab);
  }
  [[nodiscard]] std::vector<Phase> find_phases() const override { return coarse_->phases(); }

  template <class T>
  [[nodiscard]] std::vector<T> split(std::vector<T> (StoredMedium::*reader)(Slab) const, Slab slab) const {
    if (slab.planes() == 0) return {};
    const Lattice& wide = coarse_->lattice;
    const Index factor = factors_[lattice.slab_direction()];
    const Slab covering{slab.begin / factor, (slab.end - 1) / factor + 1};
    const std::vector<T> values = (*coarse_.*reader)(covering);
    if (values.empty()) return {};
    const Box box = box_of(lattice, slab);
    std::vector<T> fine;
    fine.reserve(box.sites());
    for (Index z = box.begin[2]; z < box.end[2]; ++z)
      for (Index y = box.begin[1]; y < box.end[1]; ++y) {
        const Index row = (z / factors_[2] * wide.size[1] + y / factors_[1]) * wide.size[0] -
                          covering.begin * wide.plane_sites();
        for (Index x = 0; x < wide.size[0]; ++x) fine.insert(fine.end(), factors_[0], values[row + x]);
      }
    return fine;
  }

  std::unique_ptr<StoredMedium> coarse_;
  Sites factors_{1, 1, 1};
};

}  // namespace

std::unique_ptr<StoredMedium> refined(std::unique_ptr<StoredMedium> coarse, Index factor) {
  return std::make_unique<RefinedMedium>(std::move(coarse), factor);
}

}  // namespace grainspec
