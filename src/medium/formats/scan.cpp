#include "medium/formats/scan.hpp"

#include "grainspec/base/memory.hpp"
#include "medium/formats/rotation.hpp"

namespace grainspec::formats {
namespace {

constexpr std::array<const char*, 3> direction_names{"x", "y", "z"};

/// "140x160", with ? for what is not stated.
std::string stated_text(const std::array<Index, 3>& size, bool with_z) {
  const auto along = [&size](int k) { return size[k] > 0 ? std::to_string(size[k]) : "?"; };
  return along(0) + "x" + along(1) + (with_z ? "x" + along(2) : "");
}

}  // namespace

bool Scan::next_line() {
  while (const auto line = lines_.next()) {
    line_ = *line;
    split_words(line_, words_);
    if (!words_.empty()) return true;
  }
  return false;
}

double Scan::stated_step(std::string_view key, std::string_view value) const {
  const double step = value.empty() ? 0 : number_or_nan(value);
  if (!(step >= 0)) refuse(printable(key) + " is " + in_quotes(value) + ", which is not a positive number");
  return step;
}

Index Scan::stated_count(std::string_view key, std::string_view value) const {
  const auto count = whole_number(stated_step(key, value));
  if (!count)
    refuse(printable(key) + " is " + in_quotes(value) + ", which is not a count that a file can hold");
  return *count;
}

void Scan::start_rows(const StatedGrid& stated, std::size_t fewest_columns) {
  stated_ = stated;
  columns_ = words_.size();
  if (columns_ < fewest_columns) refuse_columns(fewest_columns);
  // A map that was cut out of a larger one often keeps its header, so only a claim beyond any scan is
  // refused.
  constexpr double large_scan = 1e7;
  const auto bytes = static_cast<double>(file_size(request_.path));
  double claimed = 1;
  for (const Index count : stated.size) claimed *= static_cast<double>(std::max<Index>(count, 1));
  if (claimed > std::max(bytes, large_scan))
    request_.refuse("the header claims " + stated_text(stated.size, stated.size[2] > 0) +
                    " points, more than a file of " + format_bytes(bytes) + " can hold");
}

void Scan::refuse_columns(std::size_t expected) const {
  const bool is_short = words_.size() < expected;
  refuse((is_short && lines_.lacks_line_end() ? "the file is cut off: its last row has " : "the row has ") +
         std::to_string(words_.size()) + " values, but " +
         (points_.empty() ? "the format needs " : "the rows above have ") + std::to_string(expected));
}

void Scan::refuse_value(std::size_t column, const char* name, const char* expected) const {
  refuse(name + (" is " + in_quotes(words_[column])) + ", which is not " + expected);
}

void Scan::refuse_degrees(const Vector3& angles) const {
  refuse("the angles " + format_number(angles[0]) + ", " + format_number(angles[1]) + ", " +
         format_number(angles[2]) + " look like degrees, but this format has radians");
}

void Scan::add_point(const Vector3& position, const Vector3& bunge_radians, PhaseEntry phase) {
  add(position, raster_.add(by_bunge(bunge_radians, request_.options.crystal_axis), phase));
}

void Scan::add(const Vector3& position, std::uint32_t axis_index) {
  // The first rows tell how many will follow. Room for all spares the copies of a growing vector.
  constexpr std::size_t sampled_rows = 4096;
  if (points_.size() < sampled_rows) sampled_bytes_ += static_cast<double>(line_.size() + 1);
  if (points_.size() == sampled_rows) {
    const double rows = static_cast<double>(file_size(request_.path)) / sampled_bytes_ * sampled_rows;
    require_memory(rows * (sizeof(Point) + bytes_an_orientation + 8), "reading " + request_.path.string());
    points_.reserve(static_cast<std::size_t>(1.1 * rows));
    raster_.reserve(points_.capacity());
  }
  if (is_hole(points_.size())) refuse("the file has more than 2^32 points");
  if (lines_.number() != last_line_ + 1) line_jumps_.emplace_back(points_.size(), lines_.number());
  last_line_ = lines_.number();
  points_.push_back({{coordinates_[0].entry(position[0]), coordinates_[1].entry(position[1]),
                      coordinates_[2].entry(position[2])},
                     axis_index});
}

Index Scan::line_of(std::size_t point) const {
  const auto jump = std::find_if(line_jumps_.rbegin(), line_jumps_.rend(),
                                 [point](const auto& candidate) { return candidate.first <= point; });
  return jump->second + static_cast<Index>(point - jump->first);
}

std::string Scan::position_text(std::size_t point) const {
  const auto along = [&](int k) {
    return format_number(coordinates_[k].values()[points_[point].coordinate[k]]);
  };
  return "x=" + along(0) + ", y=" + along(1) + (coordinates_[2].values().size() > 1 ? ", z=" + along(2) : "");
}

void Scan::refuse_point(std::size_t point, const std::string& cause) const {
  refuse_line(request_.path, line_of(point),
              "the points form no grid: " + cause +
                  (stated_.picked_by_hand
                       ? "; JobMode Interactive records scattered points, which `orientations` can draw from"
                       : ""));
}

/// Either the header or the coordinates are made up, and nothing shows which.
void Scan::check_not_one_line() const {
  const bool one_line = coordinates_[1].values().size() == 1 && coordinates_[2].values().size() == 1;
  if (one_line && stated_.size[1] > 1 && stated_.size[0] > 0 && std::ssize(points_) > stated_.size[0])
    request_.refuse("the coordinates contradict the header: it says " +
                    stated_text(stated_.size, stated_.size[2] > 0) + " points, but all " +
                    std::to_string(points_.size()) + " lie on one line along x");
}

GridLines Scan::fit_lines(int direction) const {
  GridLines lines = fit_grid_lines(coordinates_[direction].values());
  if (!lines.misfit) return lines;
  std::size_t point = 0;
  while (points_[point].coordinate[direction] != *lines.misfit) ++point;
  refuse_point(point, "the point at " + position_text(point) + " does not fit the usual step along " +
                          direction_names[direction] + ", " + format_number(lines.step, 5));
}

/// With alternate rows shifted by half a step, the points fill one colour of a checkerboard of half steps.
bool Scan::is_staggered(const Lines& lines) const {
  const auto colour = [&lines](const Point& point) {
    return (lines[0].line_of[point.coordinate[0]] + lines[1].line_of[point.coordinate[1]]) % 2;
  };
  return lines[0].count > 1 && lines[1].count > 1 &&
         std::all_of(points_.begin(), points_.end(),
                     [&](const Point& point) { return colour(point) == colour(points_.front()); });
}

void Scan::set_lattice(const Lines& lines, bool staggered) {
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
void Scan::place_points(const Lines& lines, bool staggered) {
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
      refuse_point(point, "the point at " + position_text(point) + " repeats that of line " +
                              std::to_string(line_of(earlier)));
    }
    raster_.axis_index[site] = points_[point].axis_index;
  }
}

/// Shifted rows may be one point short. Their last site takes the last point, and is not absent.
std::string Scan::complete_short_rows(const Lines& lines) {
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

void Scan::compare_with_header(bool staggered) {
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
    request_.warn(std::string("the header says that the grid is ") +
                  (staggered ? "square, but it is hexagonal" : "hexagonal, but it is square") + verdict);
}

Raster Scan::finish() {
  if (points_.empty()) request_.refuse("the file holds no points; is it cut off?");
  if (request_.ignores_positions) {
    raster_.lattice.size = {std::ssize(points_), 1, 1};
    for (const Point& point : points_) raster_.axis_index.push_back(point.axis_index);
    return std::move(raster_);
  }
  check_not_one_line();
  const Lines lines{fit_lines(0), fit_lines(1), fit_lines(2)};
  const bool staggered = is_staggered(lines);
  set_lattice(lines, staggered);
  place_points(lines, staggered);
  raster_.facts.grid = grid_text(raster_.lattice);
  if (staggered)
    raster_.facts.grid += ", resampled from a hexagonal grid of " + complete_short_rows(lines) + " (" +
                          std::to_string(points_.size()) + " points, " +
                          std::to_string(points_.size() - raster_.axes.size()) + " non-indexed)";
  compare_with_header(staggered);
  return std::move(raster_);
}

}  // namespace grainspec::formats
