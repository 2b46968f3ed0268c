#include <utility>

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/table.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec {

void CsvWriter::start_cell() {
  if (std::exchange(row_started_, true)) contents_ += ',';
}

void CsvWriter::text(std::string_view cell) {
  start_cell();
  const std::string_view bare = trim(cell);
  const bool is_number = bare.find_first_of("0123456789") != bare.npos && parse_complex(bare);
  const bool is_formula = (bare.find_first_of("=+-@") == 0 && !is_number) || cell.find_first_of("\t\r") == 0;
  // Semicolons and tabs too, for a spreadsheet that cuts at them.
  const bool needs_quotes = cell.find_first_of(",\";\t\r\n") != cell.npos;
  if (needs_quotes) contents_ += '"';
  if (is_formula) contents_ += '\'';
  for (const char letter : cell) contents_.append(letter == '"' ? 2 : 1, letter);
  if (needs_quotes) contents_ += '"';
}

void CsvWriter::number(double value) {
  start_cell();
  if (!std::isnan(value)) contents_ += format_number(value);
}

void CsvWriter::end_row() {
  contents_ += '\n';
  row_started_ = false;
}

}  // namespace grainspec
