#include "grainspec/base/table.hpp"

#include <utility>

#include "base/table/ending.hpp"
#include "base/table/recut.hpp"
#include "grainspec/base/error.hpp"
#include "grainspec/base/memory.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec {
namespace {

using namespace table;

std::string line_text(const Row& row) {
  return "line " + std::to_string(row.line) + ", " + in_quotes(trim(join(row.cells, " ")));
}

/// Spreadsheets write the unused columns to the left and right of a table.
void drop_empty_columns(Row& header, std::vector<Row>& rows) {
  std::vector<bool> used(rows.front().cells.size());
  const auto for_all = [&](const auto& action) {
    action(header.cells);
    for (Row& row : rows) action(row.cells);
  };
  for_all([&used](const std::vector<std::string>& cells) {
    for (std::size_t k = 0; k < cells.size(); ++k) used[k] = used[k] || !cells[k].empty();
  });
  for_all([&used](std::vector<std::string>& cells) {
    std::size_t kept = 0;
    for (std::size_t k = 0; k < cells.size(); ++k)
      if (used[k]) std::swap(cells[kept++], cells[k]);
    cells.resize(kept);
  });
}

}  // namespace

Table::Table(Path path, const std::vector<std::string>& known_names) : path_(std::move(path)) {
  read(read_text(path_), known_names);
}

Table::Table(Path path, const std::vector<std::string>& known_names, std::string_view text)
    : path_(std::move(path)) {
  read(text, known_names);
}

void Table::read(std::string_view text, const std::vector<std::string>& known_names) {
  if (trim(text).empty()) throw InputError(path_.string() + " is empty");
  const Layout layout = find_layout(text, known_names);
  if (layout.first_line == 0) throw InputError(path_.string() + " holds no table of numbers");
  separator_ = layout.separator;
  header_ = layout.header;
  if (layout.skipped_line > 0)
    remarks_.push_back("line " + std::to_string(layout.skipped_line) +
                       " is not taken for a row: the table starts at line " +
                       std::to_string(layout.first_line));
  std::vector<Row> headings;  // Comments below a blank line.
  Index last_line = 0;
  RowScanner scanner(text, separator_);
  while (auto row = scanner.next()) {
    const bool is_apart = row->line > std::exchange(last_line, row->line) + 1;
    if (row->line < layout.first_line) continue;
    if (is_comment(*row)) {
      if (is_apart && !rows_.empty()) headings.push_back(std::move(*row));
      continue;
    }
    if (rows_.empty()) {
      const auto lines = static_cast<double>(std::count(text.begin(), text.end(), '\n'));
      require_memory(lines * static_cast<double>(row->cells.size() * sizeof(std::string)),
                     "the table " + path_.string());
    }
    rows_.push_back(std::move(*row));
  }
  if (rows_.empty()) refuse(header_, "no rows follow the header");
  const std::size_t width = recut(rows_, layout);
  const auto end_before = [this](const Row& row) {
    const Index line = row.line;
    remarks_.push_back("the table ends before " + line_text(row) + "; the rest is not read");
    std::erase_if(rows_, [line](const Row& other) { return other.line >= line; });
  };
  for (std::size_t at = 0; at < rows_.size(); ++at)
    if (ends_before(rows_, at, layout)) end_before(rows_[at]);
  for (const Row& heading : headings) {
    if (heading.line > rows_.back().line) break;
    if (names_other_columns(heading, layout, known_names))
      end_before(heading);
    else if (&heading == headings.data())
      remarks_.push_back("the rows below " + line_text(heading) + ", are read as more of the same table");
  }
  fit_rows(width);
  drop_empty_columns(header_, rows_);
  find_decimal_marks();
}

void Table::fit_rows(std::size_t width) {
  for (Row& row : rows_) {
    std::vector<std::string>& cells = row.cells;
    while (cells.size() > width && cells.back().empty()) cells.pop_back();
    // 1,5 in a table of commas spills into the next column, even one with no name.
    const bool spills = separator_ == ',' && cells.size() == header_.cells.size() &&
                        header_.cells.back().empty() && parse_integer(cells.back());
    // Between blanks, nothing shows which cell of a short row is missing.
    if (cells.size() > width || spills || (cells.size() < width && separator_ == ' '))
      refuse(row, "the row has " + std::to_string(cells.size()) + " cells, but the table has " +
                      std::to_string(width - spills) + " columns" +
                      (separator_ == ',' ? "; a decimal comma needs quotes, or semicolons between the cells"
                                         : ""));
    cells.resize(width);
  }
}

void Table::find_decimal_marks() {
  for (const Row& row : rows_)
    for (const std::string& cell : row.cells) {
      const auto shows = [&cell](char mark) {
        return cell.find(mark) != cell.npos && !cell.starts_with('(') && !may_be_thousands(cell, mark) &&
               number_in(cell);
      };
      has_decimal_comma_ = has_decimal_comma_ || shows(',');
      has_decimal_point_ = has_decimal_point_ || shows('.');
      if (const auto grouped = grouped_number(cell)) {
        has_decimal_comma_ = has_decimal_comma_ || grouped->decimal == ',' || grouped->thousands == '.';
        has_decimal_point_ = has_decimal_point_ || grouped->decimal == '.' || grouped->thousands == ',';
        if (grouped->thousands != ' ') thousands_mark_ = grouped->thousands;
      }
    }
}

std::optional<std::string> Table::without_thousands_marks(std::string_view cell) const {
  if (const auto grouped = grouped_number(cell)) return grouped->plain;
  if (thousands_mark_ == 0 || has_decimal_comma_ == has_decimal_point_ ||
      !may_be_thousands(cell, thousands_mark_))
    return std::nullopt;
  std::string plain(cell);
  std::erase(plain, thousands_mark_);
  return plain;
}

bool Table::is_ambiguous(std::string_view cell) const {
  if (may_be_thousands(cell, '.')) return has_decimal_comma_;
  // Spreadsheets write semicolons where the comma is the decimal mark.
  return may_be_thousands(cell, ',') && (has_decimal_point_ || !(has_decimal_comma_ || separator_ == ';'));
}

std::optional<std::size_t> Table::column(std::string_view name) const {
  const std::string key = column_key(name);
  std::optional<std::size_t> found;
  for (std::size_t k = 0; k < header_.cells.size(); ++k) {
    if (column_key(header_.cells[k]) != key) continue;
    if (found) refuse(header_, "two columns are named " + in_quotes(name));
    found = k;
  }
  return found;
}

Complex Table::complex(const Row& row, std::size_t column) const {
  const std::string& cell = row.cells[column];
  if (cell.empty()) refuse_cell(row, column, "is empty");
  const auto plain = without_thousands_marks(cell);
  const auto value = number_in(plain ? *plain : cell);
  if (!value) {
    const bool grouped = cell.find_first_not_of("0123456789+-.,' \xC2\xA0") == cell.npos && cell.size() > 4 &&
                         cell.back() != '-';
    refuse_cell(row, column,
                "holds " + in_quotes(cell) + ", which is not a number" +
                    (grouped ? "; thousands marks must set off three digits each" : ""));
  }
  if (!std::isfinite(value->real()) || !std::isfinite(value->imag()))
    refuse_cell(row, column, "holds " + in_quotes(cell) + ", which is not a finite number");
  if (!plain && is_ambiguous(cell))
    refuse_cell(row, column,
                "holds " + in_quotes(cell) +
                    ", whose mark may set off decimals or thousands; write decimal points throughout, and no "
                    "thousands marks");
  return *value;
}

double Table::real(const Row& row, std::size_t column) const {
  const Complex value = complex(row, column);
  if (value.imag() != 0)
    refuse_cell(row, column, "holds " + in_quotes(row.cells[column]) + ", which is not a real number");
  return value.real();
}

std::string Table::portable(const Row& row, std::size_t column) const {
  const std::string& cell = row.cells[column];
  if (auto plain = without_thousands_marks(cell)) return std::move(*plain);
  return number_in(cell) && !is_ambiguous(cell) ? with_points(cell) : cell;
}

void Table::refuse(const Row& row, const std::string& cause) const { refuse_line(path_, row.line, cause); }

void Table::refuse_cell(const Row& row, std::size_t column, const std::string& cause) const {
  const bool named = !header().empty() && !header()[column].empty();
  refuse(row, "column " + (named ? printable(header()[column]) : std::to_string(column + 1)) + " " + cause);
}

std::string column_key(std::string_view name) {
  std::string key = lower_case(trim(name.substr(0, name.find_first_of("([", 1))));
  std::erase_if(key,
                [](char letter) { return std::string_view(" \t\n_-").find(letter) != std::string::npos; });
  return key;
}

}  // namespace grainspec
