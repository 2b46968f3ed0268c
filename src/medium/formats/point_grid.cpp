#include "medium/formats/point_grid.hpp"

#include <fmt/format.h>

#include "grainspec/base/memory.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec::formats {
namespace {

constexpr std::array<const char*, 3> direction_names{"x", "y", "z"};

}  // namespace

std::string stated_text(const std::array<Index, 3>& size, bool with_z) {
  const auto along = [&size](int k) { return size[k] > 0 ? std::to_string(size[k]) : "?"; };
  return along(0) + "x" + along(1) + (with_z ? "x" + along(2) : "");
}

void PointGrid::expect(double points) {
  require_memory(points * (sizeof(Point) + bytes_an_orientation + 8), "reading " + request_.path.string());
  points_.reserve(static_cast<std::size_t>(1.1 * points));
  raster_.reserve(points_.capacity());
}

void PointGrid::add(const Vector3& position, std::uint32_t axis_index, Index line) {
  if (is_hole(points_.size())) request_.refuse("the file has more than 2^32 points");
  if (line != last_line_ + 1 || points_.empty()) line_jumps_.emplace_back(points_.size(), line);
  last_line_ = line;
  points_.push_back({{coordinates_[0].entry(position[0]), coordinates_[1].entry(position[1]),
                      coordinates_[2].entry(position[2])},
                     axis_index});
}

Index PointGrid::line_of(std::size_t point) const {
  const auto jump = std::find_if(line_jumps_.rbegin(), line_jumps_.rend(),
                                 [point](const auto& candidate) { return candidate.first <= point; });
  return jump->second + static_cast<Index>(point - jump->first);
}

std::string PointGrid::position_text(std::size_t point) const {
  const auto along = [&](int k) {
    return format_number(coordinates_[k].values()[points_[point].coordinate[k]]);
  };
  return "x=" + along(0) + ", y=" + along(1) + (coordinates_[2].values().size() > 1 ? ", z=" + along(2) : "");
}

void PointGrid::refuse_point(std::size_t point, const std::string& cause) const {
  throw InputError(request_.path.string() + ", " + place_ + " " + std::to_string(line_of(point)) +
                   ": the points form no grid: " + cause +
                   (stated_.picked_by_hand
                        ? "; JobMode Interactive records scattered points, which `orientations` can draw from"
                        : ""));
}

/// Either the header or the coordinates are made up, and nothing shows which.
void PointGrid::check_not_one_line() const {
  const bool one_line = coordinates_[1].values().size() == 1 && coordinates_[2].values().size() == 1;
  if (one_line && stated_.size[1] > 1 && stated_.size[0] > 0 && std::ssize(points_) > stated_.size[0])
    request_.refuse("the coordinates contradict the header: it says " +
                    stated_text(stated_.size, stated_.size[2] > 0) + " points, but all " +
                    std::to_string(points_.size()) + " lie on one line along x");
}

GridLines PointGrid::fit_lines(int direction) const {
  GridLines lines = fit_grid_lines(coordinates_[direction].values());
  if (!lines.misfit) return lines;
  std::size_t point = 0;
  while (points_[point].coordinate[direction] != *lines.misfit) ++point;
  refuse_point(point, "the point at " + position_text(point) + " does not fit the usual step along " +
                          direction_names[direction] + ", " + format_number(lines.step, 5));
}

/// With alternate rows shifted by half a step, the points fill one colour of a checkerboard of half steps.
bool PointGrid::is_staggered(const Lines& lines) const {
  const auto colour = [&lines](const Point& point) {
    return (lines[0].line_of[point.coordinate[0]] + lines[1].line_of[point.coordinate[1]]) % 2;
  };
  return lines[0].count > 1 && lines[1].count > 1 &&
         std::all_of(points_.begin(), points_.end(),
                     [&](const Point& point) { return colour(point) == colour(points_.front()); });
}

void PointGrid::set_lattice(const Lines& lines, bool staggered) {
  Lattice& lattice = raster_.lattice;
  for (int k = 0; k < 3; ++k) {
    const Index merged = staggered && k == 0 ? 2 : 1;
    const double step = lines[k].step * static_cast<double>(merged);
    const double uncertainty =
        lines[k].rounding * static_cast<double>(merged) / std::max<double>(lines[k].count - 1, 1);
    const bool header_agrees = std::abs(stated_.step[k] - step) <= std::min(uncertainty, 0.02 * step);
    lattice.size[k] = (lines[k].count + merged - 1) / merged;
    lattice.spacing[k] = header_agrees || step == 0 ? stated_.step[k] : step;
  }
  // Along a direction with one site the spacing has no effect.
  const auto known =
      std::find_if(lattice.spacing.begin(), lattice.spacing.end(), [](double h) { return h > 0; });
  std::replace(lattice.spacing.begin(), lattice.spacing.end(), 0.0,
               known == lattice.spacing.end() ? 1 : +*known);
  constexpr double most_sites_a_point = 16;
  if (static_cast<double>(lattice.size[0]) * lattice.size[1] * lattice.size[2] >
      most_sites_a_point * points_.size())
    request_.refuse("the points form no grid: " + std::to_string(points_.size()) + " are scattered over " +
                    size_text(lattice) + " sites");
  require_room(request_, lattice, 12);
}

/// In a staggered scan a site lies a quarter step from its point, to the right or left in alternate rows.
void PointGrid::place_points(const Lines& lines, bool staggered) {
  const auto size = raster_.lattice.size;
  const auto site_of = [&](const Point& point) {
    const auto line = [&](int k) { return lines[k].line_of[point.coordinate[k]]; };
    return (line(0) >> static_cast<int>(staggered)) + size[0] * (line(1) + size[1] * line(2));
  };
  raster_.axis_index.assign(raster_.lattice.sites(), absent);
  for (std::size_t point = 0; point < points_.size(); ++point) {
    const Index site = site_of(points_[point]);
    if (raster_.axis_index[site] != absent) {
      std::size_t earlier = 0;
      while (site_of(points_[earlier]) != site) ++earlier;
      refuse_point(point, "the point at " + position_text(point) + " repeats that of " + place_ + " " +
                              std::to_string(line_of(earlier)));
    }
    raster_.axis_index[site] = points_[point].axis_index;
  }
}

/// Shifted rows may be one point short. Their last site takes the last point, and is not absent.
std::string PointGrid::complete_short_rows(const Lines& lines) {
  const auto [columns, rows, layers] = raster_.lattice.size;
  const Point& any = points_.front();
  const Index first_is_shifted =
      (lines[0].line_of[any.coordinate[0]] + lines[1].line_of[any.coordinate[1]]) % 2;
  const Index short_by = lines[0].count % 2;
  for (Index row = 0; short_by > 0 && row < rows * layers; ++row)
    if ((row % rows + first_is_shifted) % 2 == 1)
      raster_.axis_index[(row + 1) * columns - 1] = raster_.axis_index[(row + 1) * columns - 2];
  return std::to_string(rows) + " rows of " + std::to_string(columns - short_by * first_is_shifted) + "/" +
         std::to_string(columns - short_by * (1 - first_is_shifted));
}

void PointGrid::compare_with_header(bool staggered) {
  const Lattice& lattice = raster_.lattice;
  const bool with_z = stated_.size[2] > 0 || lattice.size[2] > 1;
  bool sizes_differ = false;
  std::vector<std::string> steps;
  for (int k = 0; k < 3; ++k) {
    sizes_differ = sizes_differ || (stated_.size[k] > 0 && stated_.size[k] != lattice.size[k]);
    if (stated_.step[k] > 0 && std::abs(stated_.step[k] / lattice.spacing[k] - 1) > 0.01)
      steps.push_back(format_number(stated_.step[k], 6) + " along " + direction_names[k] +
                      " where the coordinates give " + format_number(lattice.spacing[k], 6));
  }
  const std::string verdict = "; the coordinates are used";
  if (sizes_differ)
    request_.warn("the header says " + stated_text(stated_.size, with_z) +
                  " points, but the coordinates give " + stated_text(lattice.size, with_z) + verdict);
  if (!steps.empty()) request_.warn("the header's step is " + join(steps, ", and ") + verdict);
  if (stated_.hexagonal.value_or(staggered) != staggered && lattice.size[1] > 1)
    request_.warn(fmt::format("the header says that the grid is {}{}",
                              staggered ? "square, but it is hexagonal" : "hexagonal, but it is square",
                              verdict));
}

Raster PointGrid::finish() {
  if (points_.empty()) request_.refuse("the file holds no points; is it cut off?");
  if (request_.ignores_positions) {
    raster_.lattice.size = {std::ssize(points_), 1, 1};
    for (const Point& point : points_) raster_.axis_index.push_back(point.axis_index);
    sorter_.finish();
    return std::move(raster_);
  }
  check_not_one_line();
  const Lines lines{fit_lines(0), fit_lines(1), fit_lines(2)};
  const bool staggered = is_staggered(lines);
  set_lattice(lines, staggered);
  place_points(lines, staggered);
  sorter_.finish();
  raster_.facts.grid = grid_text(raster_.lattice);
  if (staggered) {
    const auto failed = std::count(raster_.axis_index.begin(), raster_.axis_index.end(), non_indexed);
    raster_.facts.grid += ", resampled from a hexagonal grid of " + complete_short_rows(lines) + " (" +
                          std::to_string(points_.size()) + " points, " + std::to_string(failed) +
                          " non-indexed)";
  }
  compare_with_header(staggered);
  return std::move(raster_);
}

}  // namespace grainspec::formats
