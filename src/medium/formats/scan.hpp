#pragma once

#include "grainspec/base/text.hpp"
#include "medium/formats/point_grid.hpp"
#include "medium/formats/words.hpp"

namespace grainspec::formats {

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
  /// False if this line starts an end mark or a footer. Refuses a row with more or fewer values than the
  /// first.
  [[nodiscard]] bool is_row() { return words_.size() == columns_ || refuse_unless_end(); }
  [[nodiscard]] double number(std::size_t column, const char* name) const {
    const double value = number_or_nan(words_[column]);
    if (std::isnan(value)) refuse_value(column, name, "a finite number");
    return value;
  }
  [[noreturn]] void refuse_value(std::size_t column, const char* name, const char* expected) const;
  [[noreturn]] void refuse_degrees(const Vector3& angles) const;

  /// NaN for "nan", which some programs write where they found no orientation.
  [[nodiscard]] double number_or_missing(std::size_t column, const char* name) const {
    const double value = number_or_nan(words_[column]);
    if (std::isnan(value) && !is_nan_word(words_[column])) refuse_value(column, name, "a finite number");
    return value;
  }

  /// Adds this row's point.
  void add(PointGrid& grid, const Vector3& position, std::uint32_t axis_index);

 private:
  [[nodiscard]] std::string count_fault(std::size_t expected) const;
  bool refuse_unless_end();

  Request& request_;
  LineReader lines_;
  std::string_view line_;
  std::vector<std::string_view> words_;
  std::size_t columns_ = 0;
  bool has_rows_ = false;
  double sampled_bytes_ = 0;
};

}  // namespace grainspec::formats
