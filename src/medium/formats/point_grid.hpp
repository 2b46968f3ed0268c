#pragma once

#include "medium/formats/grid_lines.hpp"
#include "medium/formats/point_sorter.hpp"

namespace grainspec::formats {

/// What a header says of the grid. Zero stands for not stated.
struct StatedGrid {
  std::array<Index, 3> size{};
  Vector3 step{};
  std::optional<bool> hexagonal{};
  bool picked_by_hand = false;
};

/// The points of an EBSD scan, in any order, and the square or hexagonal grid that they form.
class PointGrid {
 public:
  /// @param place What messages call the number that comes with a point: "line" or "point".
  PointGrid(Request& request, const StatedGrid& stated, PhaseNumbers phases, std::string place)
      : request_(request),
        stated_(stated),
        place_(std::move(place)),
        sorter_(request, raster_, std::move(phases)) {}

  [[nodiscard]] PointSorter& sorter() { return sorter_; }
  [[nodiscard]] std::size_t size() const { return points_.size(); }
  /// @throws InputError if the memory cannot hold so many.
  void expect(double points);
  /// @param axis_index What the sorter gave, or non_indexed.
  void add(const Vector3& position, std::uint32_t axis_index, Index line);

  /// Places the points by their coordinates, and warns where the header disagrees.
  [[nodiscard]] Raster finish();

 private:
  using Lines = std::array<GridLines, 3>;

  [[noreturn]] void refuse_point(std::size_t point, const std::string& cause) const;
  [[nodiscard]] Index line_of(std::size_t point) const;
  [[nodiscard]] std::string position_text(std::size_t point) const;
  void check_not_one_line() const;
  [[nodiscard]] GridLines fit_lines(int direction) const;
  [[nodiscard]] bool is_staggered(const Lines& lines) const;
  void set_lattice(const Lines& lines, bool staggered);
  void place_points(const Lines& lines, bool staggered);
  std::string complete_short_rows(const Lines& lines);
  void compare_with_header(bool staggered);

  Request& request_;
  StatedGrid stated_;
  std::string place_;

  struct Point {
    std::array<std::uint32_t, 3> coordinate;  ///< Entries of `coordinates_`.
    std::uint32_t axis_index;
  };
  std::vector<Point> points_;
  std::array<DistinctValues, 3> coordinates_;
  /// Each point that is not on the line below its predecessor, with its line.
  std::vector<std::pair<std::size_t, Index>> line_jumps_;
  Index last_line_ = -1;
  Raster raster_;
  PointSorter sorter_;
};

/// "140x160", with ? for what is not stated.
[[nodiscard]] std::string stated_text(const std::array<Index, 3>& size, bool with_z);

}  // namespace grainspec::formats
