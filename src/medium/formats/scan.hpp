#pragma once

#include "grainspec/base/text.hpp"
#include "medium/formats/grid_lines.hpp"
#include "medium/formats/raster.hpp"
#include "medium/formats/words.hpp"

namespace grainspec::formats {

/// What a header says of the grid. Zero stands for not stated.
struct StatedGrid {
  std::array<Index, 3> size{};
  Vector3 step{};
  std::optional<bool> hexagonal;
  bool picked_by_hand = false;
};

/// An EBSD scan as text: a header, then a row for each point, in any order. It serves .ang and .ctf.
class Scan {
 public:
  explicit Scan(Request& request) : request_(request), lines_(request.path) {}

  /// Moves to the next line that is not blank. False at the end of the file.
  bool next_line();
  [[nodiscard]] std::string_view line() const { return line_; }
  [[nodiscard]] const std::vector<std::string_view>& words() const { return words_; }
  [[noreturn]] void refuse(const std::string& cause) const { lines_.refuse(cause); }

  /// A header's value: 0 if it is empty, refused unless it is a number that is not negative.
  [[nodiscard]] double stated_step(std::string_view key, std::string_view value) const;
  [[nodiscard]] Index stated_count(std::string_view key, std::string_view value) const;

  /// Takes this line for the first row, which must have `fewest_columns`; the others must have as many as it.
  void start_rows(const StatedGrid& stated, std::size_t fewest_columns);
  void check_columns() const {
    if (words_.size() != columns_) refuse_columns(columns_);
  }
  [[nodiscard]] double number(std::size_t column, const char* name) const {
    const double value = number_or_nan(words_[column]);
    if (std::isnan(value)) refuse_value(column, name, "a finite number");
    return value;
  }
  [[noreturn]] void refuse_value(std::size_t column, const char* name, const char* expected) const;
  [[noreturn]] void refuse_degrees(const Vector3& angles) const;

  void add_point(const Vector3& position, const Vector3& bunge_radians, PhaseEntry phase);
  void add_non_indexed(const Vector3& position) { add(position, non_indexed); }

  /// Places the points by their coordinates, and warns where the header disagrees.
  [[nodiscard]] Raster finish();

 private:
  using Lines = std::array<GridLines, 3>;

  void add(const Vector3& position, std::uint32_t axis_index);
  [[noreturn]] void refuse_columns(std::size_t expected) const;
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
  LineReader lines_;
  std::string_view line_;
  std::vector<std::string_view> words_;
  std::size_t columns_ = 0;
  StatedGrid stated_;

  struct Point {
    std::array<std::uint32_t, 3> coordinate;  ///< Entries of `coordinates_`.
    std::uint32_t axis_index;
  };
  std::vector<Point> points_;
  std::array<DistinctValues, 3> coordinates_;
  /// Each point that is not on the line below its predecessor, with its line.
  std::vector<std::pair<std::size_t, Index>> line_jumps_;
  Index last_line_ = -1;
  double sampled_bytes_ = 0;
  Raster raster_;
};

}  // namespace grainspec::formats
