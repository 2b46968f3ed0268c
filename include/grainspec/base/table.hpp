#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "grainspec/base/files.hpp"
#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// A table as a spreadsheet or a person saves it: in any encoding of read_text; separated by commas,
/// semicolons, tabs or blanks; with quoted cells, decimal commas, thousands marks, blank rows, comments, a
/// row of units, and other lines above and below.
class Table {
 public:
  struct Row {
    Index line = 0;                  ///< Where the row starts in the file, from 1.
    std::vector<std::string> cells;  ///< Trimmed UTF-8, one for each column.
  };

  /// The header is the line that holds most of `known_names`, as column() matches them. If none does, it is
  /// the line above the first block of like rows, provided that it has as many cells. Lines above are titles.
  /// @throws InputError if the file is not text or has no rows, or a row does not fit the columns.
  Table(Path path, const std::vector<std::string>& known_names);
  /// From decoded `text`, in place of the file's own.
  Table(Path path, const std::vector<std::string>& known_names, std::string_view text);

  [[nodiscard]] const Path& path() const { return path_; }
  /// For the user: the lines that were left out although they could be taken for rows.
  [[nodiscard]] const std::vector<std::string>& remarks() const { return remarks_; }
  /// The names as written, with their units in brackets; empty if there is no header.
  [[nodiscard]] const std::vector<std::string>& header() const { return header_.cells; }
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return rows_.front().cells.size(); }

  /// The column of this name. Letter case, blanks, '_', '-' and a unit in brackets do not count, so
  /// "Sigma1 Re (S/m)" is sigma1_re. @throws InputError if two columns have the name.
  [[nodiscard]] std::optional<std::size_t> column(std::string_view name) const;

  /// @throws InputError, naming line and column, unless the cell is one finite number. "1,234" is refused
  /// where the table does not show whether the comma marks decimals or thousands.
  [[nodiscard]] double real(const Row& row, std::size_t column) const;
  /// The same for the forms of parse_complex.
  [[nodiscard]] Complex complex(const Row& row, std::size_t column) const;
  /// The cell for a copy of the table: a number with a decimal point, any other text as it is.
  [[nodiscard]] std::string portable(const Row& row, std::size_t column) const;

  /// @throws InputError that names the file, the row's line and the cause.
  [[noreturn]] void refuse(const Row& row, const std::string& cause) const;

 private:
  void read(std::string_view text, const std::vector<std::string>& known_names);
  void fit_rows(std::size_t width);
  void find_decimal_marks();
  /// Nothing unless the cell is a number with such marks, and it or the table shows that.
  [[nodiscard]] std::optional<std::string> without_thousands_marks(std::string_view cell) const;
  [[nodiscard]] bool is_ambiguous(std::string_view cell) const;
  [[noreturn]] void refuse_cell(const Row& row, std::size_t column, const std::string& cause) const;

  Path path_;
  Row header_;
  std::vector<Row> rows_;
  char separator_ = ',';
  bool has_decimal_comma_ = false;
  bool has_decimal_point_ = false;
  char thousands_mark_ = 0;
  std::vector<std::string> remarks_;
};

/// A column's name as Table::column compares it: "Sigma1 Re (S/m)" gives "sigma1re".
[[nodiscard]] std::string column_key(std::string_view name);

/// Builds a CSV file: UTF-8, commas, decimal points, LF. Hand contents() to write_text_file.
class CsvWriter {
 public:
  /// Adds a cell. Text that a spreadsheet would run as a formula gets an apostrophe in front; a number, real
  /// or complex, stays as it is.
  void text(std::string_view cell);
  /// Adds a cell that reads back as the same number; an empty one for NaN.
  void number(double value);
  void end_row();

  [[nodiscard]] const std::string& contents() const { return contents_; }

 private:
  void start_cell();

  std::string contents_;
  bool row_started_ = false;
};

}  // namespace grainspec
