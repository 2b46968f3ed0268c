#include "medium/formats/scan.hpp"

namespace grainspec::formats {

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
  columns_ = words_.size();
  if (columns_ < fewest_columns) refuse(count_fault(fewest_columns));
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

std::string Scan::count_fault(std::size_t expected) const {
  const bool is_short = words_.size() < expected;
  return (is_short && lines_.lacks_line_end() ? "the file is cut off: its last row has " : "the row has ") +
         std::to_string(words_.size()) + " values, but " +
         (has_rows_ ? "the rows above have " : "the format needs ") + std::to_string(expected);
}

bool Scan::refuse_unless_end() {
  const std::string fault = count_fault(columns_), text = in_quotes(trim(line_));
  const Index line = lines_.number();
  const auto starts_with_number = [this] { return !std::isnan(number_or_nan(words_[0])); };
  if (starts_with_number()) refuse(fault);
  while (next_line())
    if (words_.size() == columns_ && starts_with_number()) refuse_line(request_.path, line, fault);
  request_.warn("the points end before line " + std::to_string(line) + ", " + text +
                "; the rest is not read");
  return false;
}

void Scan::refuse_value(std::size_t column, const char* name, const char* expected) const {
  refuse(name + (" is " + in_quotes(words_[column])) + ", which is not " + expected);
}

void Scan::refuse_degrees(const Vector3& angles) const {
  refuse("the angles " + format_number(angles[0]) + ", " + format_number(angles[1]) + ", " +
         format_number(angles[2]) + " look like degrees, but this format has radians");
}

void Scan::add(PointGrid& grid, const Vector3& position, std::uint32_t axis_index) {
  // The first rows tell how many will follow. Room for all spares the copies of a growing vector.
  constexpr std::size_t sampled_rows = 4096;
  if (grid.size() < sampled_rows) sampled_bytes_ += static_cast<double>(line_.size() + 1);
  if (grid.size() == sampled_rows)
    grid.expect(static_cast<double>(file_size(request_.path)) / sampled_bytes_ * sampled_rows);
  grid.add(position, axis_index, lines_.number());
  has_rows_ = true;
}

}  // namespace grainspec::formats
