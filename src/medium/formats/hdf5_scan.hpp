#pragma once

#include <map>

#include "medium/formats/hdf5_values.hpp"
#include "medium/formats/point_grid.hpp"

namespace grainspec::formats {

/// The groups at the root of `file` that have an EBSD/Data/`dataset`, numbers in their order.
[[nodiscard]] std::vector<std::string> scans_with(hid_t file, const std::string& dataset);

/// All values of a dataset. Refuses one that the file does not hold, or that needs a missing filter.
template <class T>
[[nodiscard]] std::vector<T> load_values(const Request& request, hid_t file, const std::string& path);

/// An EBSD scan in an HDF5 file: a header of small datasets, and a dataset for each column.
class Hdf5Scan {
 public:
  /// Takes the first of scans_with(`dataset`), and warns of any other.
  Hdf5Scan(Request& request, const std::string& dataset);

  // Names are relative to the scan's group.
  [[nodiscard]] bool has(const std::string& name) const { return h5::exists(file_, path_of(name)); }
  /// A string or a number; empty if it is absent.
  [[nodiscard]] std::string text(const std::string& name) const;
  /// 0 if it is absent; refused if it is negative.
  [[nodiscard]] double step(const std::string& name) const;
  [[nodiscard]] Index count(const std::string& name) const;
  /// The names in a group that are whole numbers, by their values.
  [[nodiscard]] std::map<Index, std::string> numbered(const std::string& group) const;
  /// Refused unless it has `width` values for each point. The first column sets the number of points.
  [[nodiscard]] std::vector<double> column(const std::string& name, std::size_t width = 1);
  /// Empty if it is absent.
  [[nodiscard]] std::vector<double> optional_column(const std::string& name);
  [[nodiscard]] std::size_t points() const { return points_; }

  /// The point's entry, or non_indexed.
  [[nodiscard]] std::uint32_t sort_point(PointSorter& sorter, std::size_t point, const Vector3& angles,
                                         double phase, unsigned marks) const;

  /// Whether the header's grid has as many points. Those of a hexagonal one have every second row one short.
  [[nodiscard]] bool fills(const StatedGrid& stated) const;
  /// Where a point of that grid lies, with x fastest.
  [[nodiscard]] static Vector3 position_in(const StatedGrid& stated, std::size_t point);
  [[noreturn]] void refuse_grid(const StatedGrid& stated) const;

 private:
  [[nodiscard]] std::string path_of(const std::string& name) const { return group_ + "/" + name; }

  Request& request_;
  h5::Handle file_;
  std::string group_;
  std::size_t points_ = 0;
};

}  // namespace grainspec::formats
