#include "grainspec/base/table.hpp"

#include <set>
#include <utility>

#include "grainspec/base/error.hpp"
#include "grainspec/base/memory.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec {
namespace {

using Row = Table::Row;
constexpr std::string_view digits = "0123456789";

/// Cuts text into rows of cells. The separator ' ' stands for any run of blanks and tabs.
class RowScanner {
 public:
  RowScanner(std::string_view text, char separator)
      : text_(text), separator_(separator), ends_{separator, '\n', separator == ' ' ? '\t' : '\n'} {}

  /// The next row that is not blank.
  std::optional<Row> next() {
    while (!text_.empty()) {
      Row row{line_++, {}};
      char end = 0;
      do {
        row.cells.push_back(cell());
        if (separator_ == ' ') skip_blanks();
        end = text_.empty() ? '\n' : text_.front();
        if (!text_.empty() && (end == '\n' || separator_ != ' ')) text_.remove_prefix(1);
      } while (end != '\n');
      if (std::any_of(row.cells.begin(), row.cells.end(), [](const auto& cell) { return !cell.empty(); }))
        return row;
    }
    return std::nullopt;
  }

 private:
  void skip_blanks() {
    while (text_.starts_with(' ') || (separator_ != '\t' && text_.starts_with('\t'))) text_.remove_prefix(1);
  }

  [[nodiscard]] std::size_t end_from(std::size_t start) const {
    return std::min(text_.find_first_of(ends_, start), text_.size());
  }

  /// Quotes count only around a whole cell, so that a stray one cannot swallow the rows below it.
  std::optional<std::string> quoted_cell() {
    std::string cell;
    std::size_t i = 1;
    for (; i < text_.size() && (text_[i] != '"' || text_.substr(i).starts_with("\"\"")); ++i) {
      i += text_[i] == '"';
      cell += text_[i];
    }
    if (i == text_.size()) return std::nullopt;
    const std::size_t end = end_from(i + 1);
    if (!trim(text_.substr(i + 1, end - i - 1)).empty()) return std::nullopt;
    line_ += std::count(cell.begin(), cell.end(), '\n');
    text_.remove_prefix(end);
    return std::string(trim(cell));
  }

  std::string cell() {
    skip_blanks();
    if (text_.starts_with('"'))
      if (auto quoted = quoted_cell()) return *quoted;
    std::size_t end = end_from(0);
    if (text_.starts_with('('))  // The complex number (1,2) is one cell even without quotes.
      if (const auto close = text_.substr(0, 80).find_first_of(")\n");
          close != text_.npos && text_[close] == ')')
        end = end_from(close);
    std::string cell(trim(text_.substr(0, end)));
    text_.remove_prefix(end);
    return cell;
  }

  std::string_view text_;
  char separator_;
  std::string ends_;
  Index line_ = 1;
};

/// The cell as parse_complex wants it: with decimal points and ASCII minus signs.
std::string with_points(std::string_view cell) {
  std::string text(cell);
  constexpr std::string_view minus = "\xE2\x88\x92";
  for (std::size_t at = 0; (at = text.find(minus, at)) != text.npos;) text.replace(at, minus.size(), 1, '-');
  const bool bracketed = text.starts_with('(');
  if (bracketed && text.find(';') == text.npos) return text;
  std::replace(text.begin(), text.end(), ',', '.');
  if (bracketed) std::replace(text.begin(), text.end(), ';', ',');
  return text;
}

std::optional<Complex> number_in(std::string_view cell) {
  // To an accountant (5) is -5, and a lone i or j is more likely a name than a number.
  if (cell.starts_with('(') && cell.find_first_of(",;ijIJ") == cell.npos) return std::nullopt;
  if (cell.size() == 1 && digits.find(cell[0]) == digits.npos) return std::nullopt;
  return parse_complex(with_points(cell));
}

/// Whether `mark` may set off thousands here: 1,234 but not 0,234 or 1,23.
bool may_be_thousands(std::string_view cell, char mark) {
  if (cell.starts_with('-') || cell.starts_with('+')) cell.remove_prefix(1);
  const std::size_t at = cell.find_first_not_of(digits);
  return at >= 1 && at <= 3 && cell[0] != '0' && cell[at] == mark && cell.size() == at + 4 &&
         cell.find_first_not_of(digits, at + 1) == cell.npos;
}

Index count_numbers(const Row& row) {
  return std::count_if(row.cells.begin(), row.cells.end(),
                       [](const auto& cell) { return number_in(cell).has_value(); });
}

Index count_filled(const Row& row) {
  return std::ssize(row.cells) - std::count(row.cells.begin(), row.cells.end(), "");
}

/// A row that starts with # is a comment, unless it looks like data: "#3,1.5,2" or "#N/A,1.5,2".
bool is_comment(const Row& row) {
  const std::string& first = row.cells.front();
  return first.starts_with('#') && (first == "#" || first[1] == ' ' || count_numbers(row) == 0);
}

Row as_header(Row row, char separator) {
  std::string& first = row.cells.front();
  if (first == "#" && separator == ' ' && row.cells.size() > 1)
    row.cells.erase(row.cells.begin());
  else if (first.starts_with('#') && first.size() > 1)
    first = std::string(trim(std::string_view(first).substr(1)));
  return row;
}

/// How the top of a file reads with one separator.
struct Layout {
  char separator = ',';
  Row header;
  Index first_line = 0;  ///< Of the data; 0 if none was recognised.
  Index known = 0;       ///< Known names in the header.
  Index numbers = 0;     ///< Numbers in the first row of data.
  Index words = 0;       ///< Its other cells that are not empty; counted only where no name is known.
};

Layout layout_with(std::string_view text, char separator, const std::set<std::string>& known_keys) {
  constexpr int most_title_rows = 200;
  Layout named{separator, {}};
  Layout unnamed{separator, {}};
  RowScanner scanner(text, separator);
  Row previous;
  for (int count = 0; count < most_title_rows; ++count) {
    const auto row = scanner.next();
    if (!row) break;
    const Row names = as_header(*row, separator);
    std::set<std::string> found;
    for (const std::string& cell : names.cells)
      if (const std::string key = column_key(cell); known_keys.contains(key)) found.insert(key);
    const Index numbers = is_comment(*row) ? 0 : count_numbers(*row);
    // Of two lines that hold as many names, the upper is a title unless data lies between.
    if (!found.empty() && std::ssize(found) >= named.known + (named.numbers > 0))
      named = {separator, names, row->line + 1, std::ssize(found), 0};
    else if (named.numbers == 0)
      named.numbers = numbers;
    if (unnamed.first_line == 0 && numbers > 0 && 2 * numbers >= count_filled(*row)) {
      const bool has_header = previous.line > 0 && previous.cells.size() == row->cells.size() &&
                              2 * count_filled(previous) > count_filled(*row);
      unnamed = {separator, has_header ? previous : Row{}, row->line, 0,
                 numbers,   count_filled(*row) - numbers};
    }
    previous = names;
  }
  // One known word in a title, above rows of another width, makes no header.
  const bool is_title = named.known == 1 && unnamed.numbers > count_filled(named.header);
  return named.known > 0 && !is_title ? named : unnamed;
}

Layout find_layout(std::string_view text, const std::vector<std::string>& known_names) {
  std::set<std::string> known_keys;
  for (const std::string& name : known_names) known_keys.insert(column_key(name));
  const auto rank = [](const Layout& layout) {
    const bool has_columns = layout.numbers > 1;
    return std::array<Index, 4>{layout.first_line > 0, has_columns, layout.known,
                                has_columns ? -layout.words : -layout.first_line};
  };
  Layout best = layout_with(text, '\t', known_keys);
  for (const char separator : {';', ',', ' '}) {
    if (separator == ' ' && best.known > 1) break;  // A cut at blanks finds names and numbers in any prose.
    Layout layout = layout_with(text, separator, known_keys);
    if (rank(layout) > rank(best)) best = std::move(layout);
  }
  return best;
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
  const std::string text = read_text(path_);
  if (trim(text).empty()) throw InputError(path_.string() + " is empty");
  const Layout layout = find_layout(text, known_names);
  if (layout.first_line == 0) throw InputError(path_.string() + " holds no table of numbers");
  separator_ = layout.separator;
  header_ = layout.header;
  std::size_t width = header_.cells.size();
  RowScanner scanner(text, separator_);
  while (auto row = scanner.next()) {
    if (row->line < layout.first_line || is_comment(*row)) continue;
    std::vector<std::string>& cells = row->cells;
    if (width == 0) width = cells.size();
    if (rows_.empty()) {
      const auto lines = static_cast<double>(std::count(text.begin(), text.end(), '\n'));
      require_memory(lines * static_cast<double>(width * sizeof(std::string)), "the table " + path_.string());
    }
    while (cells.size() > width && cells.back().empty()) cells.pop_back();
    // 1,5 in a table of commas spills into the next column, even one with no name.
    const bool spills = separator_ == ',' && cells.size() == header_.cells.size() &&
                        header_.cells.back().empty() && parse_integer(cells.back());
    // Between blanks, nothing shows which cell of a short row is missing.
    if (cells.size() > width || spills || (cells.size() < width && separator_ == ' '))
      refuse(*row, "the row has " + std::to_string(cells.size()) + " cells, but the table has " +
                       std::to_string(width - spills) + " columns" +
                       (separator_ == ',' ? "; a decimal comma needs quotes, or semicolons between the cells"
                                          : ""));
    cells.resize(width);
    rows_.push_back(std::move(*row));
  }
  if (rows_.empty()) refuse(header_, "no rows follow the header");
  drop_empty_columns(header_, rows_);
  find_decimal_marks();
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
    }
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
  const auto value = number_in(cell);
  if (!value) {
    const bool grouped = cell.find_first_not_of("0123456789+-.,' \xC2\xA0") == cell.npos && cell.size() > 4 &&
                         cell.back() != '-';
    refuse_cell(row, column,
                "holds " + in_quotes(cell) + ", which is not a number" +
                    (grouped ? "; remove any thousands marks" : ""));
  }
  if (!std::isfinite(value->real()) || !std::isfinite(value->imag()))
    refuse_cell(row, column, "holds " + in_quotes(cell) + ", which is not a finite number");
  if (is_ambiguous(cell))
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

void CsvWriter::start_cell() {
  if (std::exchange(row_started_, true)) contents_ += ',';
}

void CsvWriter::text(std::string_view cell) {
  start_cell();
  const std::string_view bare = trim(cell);
  const bool is_number = bare.find_first_of(digits) != bare.npos && parse_complex(bare);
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
