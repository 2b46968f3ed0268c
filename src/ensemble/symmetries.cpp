#include "ensemble/symmetries.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <utility>

namespace grainspec {
namespace {

using Map = Symmetries::Map;

std::vector<Map> all_maps(int dim) {
  std::vector<Map> maps;
  Map map;
  do {
    for (int mirrors = 0; mirrors < (1 << dim); ++mirrors) {
      for (int k = 0; k < dim; ++k) map.sign[k] = ((mirrors >> k) & 1) != 0 ? -1 : 1;
      maps.push_back(map);
    }
  } while (std::next_permutation(map.image.begin(), map.image.begin() + dim));
  return maps;
}

/// Judges a map by the recorded parameters alone, so that it serves the files of every release.
class Judge {
 public:
  Judge(const Description& description, bool in_limit)
      : parameters_(description.parameters), lattice_(description.lattice()), in_limit_(in_limit) {}

  [[nodiscard]] bool accepts(const Map& map) const {
    return suits_geometry(map) && suits_law(map) && (in_limit_ || suits_scheme(map));
  }

 private:
  [[nodiscard]] std::string text(const std::string& name) const {
    const auto found = parameters_.find(name);
    return found == parameters_.end() ? "" : to_text(found->second);
  }

  template <class T>
  [[nodiscard]] std::array<T, 3> triple(const std::string& name) const {
    std::array<T, 3> values{};
    const auto found = parameters_.find(name);
    if (const auto* list = found == parameters_.end() ? nullptr : std::get_if<std::vector<T>>(&found->second))
      std::copy_n(list->begin(), std::min<std::size_t>(3, list->size()), values.begin());
    return values;
  }

  /// The directions of more than one site are all mirrored, or none is. A tensor does not feel the former.
  [[nodiscard]] bool mirrors_alike(const Map& map) const {
    std::set<int> signs;
    for (int k = 0; k < lattice_.dim; ++k)
      if (lattice_.size[k] > 1) signs.insert(map.sign[k]);
    return signs.size() < 2;
  }

  [[nodiscard]] bool interchangeable(int j, int k) const {
    if (lattice_.size[j] == 1 || lattice_.size[k] == 1) return lattice_.size[j] == lattice_.size[k];
    if (parameters_.contains("input")) return j == k;
    if (in_limit_ && parameters_.contains("voronoi")) return true;
    const auto grains = triple<Index>("grains");
    const auto sites = triple<Index>("grain-size");
    if (!in_limit_)
      return lattice_.size[j] == lattice_.size[k] && lattice_.spacing[j] == lattice_.spacing[k] &&
             grains[j] == grains[k];
    const auto width = [&](int along) { return static_cast<double>(sites[along]) * lattice_.spacing[along]; };
    return width(j) == width(k) && (grains[j] == 1) == (grains[k] == 1);
  }

  [[nodiscard]] bool suits_geometry(const Map& map) const {
    for (int k = 0; k < lattice_.dim; ++k)
      if (!interchangeable(k, map.image[k])) return false;
    return !parameters_.contains("input") || mirrors_alike(map);
  }

  [[nodiscard]] bool suits_scheme(const Map& map) const {
    return text("scheme") == "rotated" || mirrors_alike(map);
  }

  /// The map times `sign` leaves `pole` as it is.
  [[nodiscard]] static bool keeps(const Map& map, int sign, const Vector3& pole) {
    for (int k = 0; k < 3; ++k)
      if (pole[map.image[k]] != sign * map.sign[k] * pole[k]) return false;
    return true;
  }

  /// A whole orientation has a uniform turn about its axis, and so the symmetries of that.
  [[nodiscard]] bool suits_law(const Map& map) const {
    const std::string law = parameters_.contains("orientations-checksum") ? "table" : text("orientations");
    if (law == "uniform" || (law == "rotations" && lattice_.dim == 2)) return true;
    if (law == "rotations") return map.image[0] == 0;
    if (law == "watson") {
      const Vector3 pole = triple<double>("texture-axis");
      return keeps(map, 1, pole) || keeps(map, -1, pole);
    }
    return map.image == Map{}.image && map.sign == Map{}.sign;
  }

  const Attributes& parameters_;
  Lattice lattice_;
  bool in_limit_;
};

std::vector<Map> accepted_maps(const Description& description, bool in_limit) {
  const Judge judge(description, in_limit);
  std::vector<Map> maps = all_maps(description.lattice().dim);
  std::erase_if(maps, [&judge](const Map& map) { return !judge.accepts(map); });
  return maps;
}

}  // namespace

void Symmetries::Orbit::spread(Complex value, Tensor& tensor) const {
  for (const Member& member : members)
    tensor(member.row, member.column) = tensor(member.column, member.row) = member.sign * value;
}

void Symmetries::Orbit::spread_error(Complex error, Tensor& tensor) const {
  for (const Member& member : members)
    tensor(member.row, member.column) = tensor(member.column, member.row) = error;
}

Symmetries::Symmetries(int dim) : Symmetries(dim, {Map{}}) {}

Symmetries::Symmetries(int dim, const std::vector<Map>& group)
    : dim_(dim), count_(std::max(1, static_cast<int>(group.size()) / 2)) {
  for (int row = 0; row < dim; ++row)
    for (int column = row; column < dim; ++column) {
      std::map<std::pair<int, int>, int> signs;  // Summed over the maps that lead to each entry.
      for (const Map& map : group)
        signs[std::minmax(map.image[row], map.image[column])] += map.sign[row] * map.sign[column];
      if (signs.begin()->first != std::pair(row, column) || signs.begin()->second == 0) continue;
      Orbit& orbit = orbits_.emplace_back();
      for (const auto& [entry, sum] : signs)
        orbit.members.push_back({entry.first, entry.second, sum > 0 ? 1.0 : -1.0});
    }
}

Symmetries Symmetries::of_ensemble(const Description& description) {
  return {description.lattice().dim, accepted_maps(description, false)};
}

Symmetries Symmetries::of_limit(const Description& description) {
  return {description.lattice().dim, accepted_maps(description, true)};
}

}  // namespace grainspec
