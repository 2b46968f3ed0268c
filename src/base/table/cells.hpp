#pragma once

#include "grainspec/base/table.hpp"

/// From the text of a table to rows of cells, and from cells to numbers.
namespace grainspec::table {

using Row = Table::Row;

/// Cuts text into rows of cells. The separator ' ' stands for any run of blanks and tabs.
class RowScanner {
 public:
  RowScanner(std::string_view text, char separator)
      : text_(text), separator_(separator), ends_{separator, '\n', separator == ' ' ? '\t' : '\n'} {}

  /// The next row that is not blank.
  std::optional<Row> next();

 private:
  void skip_blanks();
  [[nodiscard]] std::size_t end_from(std::size_t start) const;
  std::optional<std::string> quoted_cell();
  std::string cell();

  std::string_view text_;
  char separator_;
  std::string ends_;
  Index line_ = 1;
};

/// The cell as parse_complex wants it: with decimal points, ASCII minus signs, and e for Fortran's D.
[[nodiscard]] std::string with_points(std::string_view cell);
/// Of a cell with no thousands marks.
[[nodiscard]] std::optional<Complex> number_in(std::string_view cell);

/// Whether `mark` may set off thousands here: 1,234 but not 0,234 or 1,23.
[[nodiscard]] bool may_be_thousands(std::string_view cell, char mark);

struct Grouped {
  std::string plain;   ///< As with_points() gives it.
  char thousands = 0;  ///< ' ' for any blank or apostrophe.
  char decimal = 0;    ///< 0 if it has none.
};
/// A number whose thousands marks leave no doubt: 1,200.5 or 1.200,5 or 1 200 or 1,200,000.
[[nodiscard]] std::optional<Grouped> grouped_number(std::string_view cell);

/// Cells that hold one. "1 200" may be two numbers, unless semicolons set the cells apart.
[[nodiscard]] Index count_numbers(const Row& row, char separator);
[[nodiscard]] Index count_filled(const Row& row);
/// It starts with # or % or //, and does not look like data: "#3,1.5,2" or "#N/A,1.5,2".
[[nodiscard]] bool is_comment(const Row& row);
/// At least half of its cells are numbers.
[[nodiscard]] bool is_data(const Row& row, char separator);
/// No cell is a number, nor even a damaged one.
[[nodiscard]] bool is_text(const Row& row);
/// One whole number, as may count the rows below.
[[nodiscard]] bool is_count(const Row& row);
/// Without the empty cells at its end.
[[nodiscard]] std::size_t width_of(const Row& row);
/// Where the cells start that follow its last number.
[[nodiscard]] std::size_t end_of_numbers(const Row& row);
/// The cell that says that the row adds up others: "Total", "Sum:" or "Ice total".
[[nodiscard]] std::optional<std::string> total_label(const Row& row);

}  // namespace grainspec::table
