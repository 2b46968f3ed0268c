#include "base/table/cells.hpp"

#include <set>

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec::table {
namespace {

constexpr std::string_view digits = "0123456789";

/// Removes the digits at the start of `text`, and returns them.
std::string_view take_digits(std::string_view& text) {
  const std::string_view taken = text.substr(0, text.find_first_not_of(digits));
  text.remove_prefix(taken.size());
  return taken;
}

}  // namespace

std::optional<Row> RowScanner::next() {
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

void RowScanner::skip_blanks() {
  while (text_.starts_with(' ') || (separator_ != '\t' && text_.starts_with('\t'))) text_.remove_prefix(1);
}

std::size_t RowScanner::end_from(std::size_t start) const {
  return std::min(text_.find_first_of(ends_, start), text_.size());
}

/// Quotes count only around a whole cell, so that a stray one cannot swallow the rows below it.
std::optional<std::string> RowScanner::quoted_cell() {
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

std::string RowScanner::cell() {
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

std::string with_points(std::string_view cell) {
  std::string text(cell);
  constexpr std::string_view minus = "\xE2\x88\x92";
  for (std::size_t at = 0; (at = text.find(minus, at)) != text.npos;) text.replace(at, minus.size(), 1, '-');
  if (const std::size_t at = text.find_first_not_of("0123456789+-.");
      at != text.npos && text.find('.') < at && (text[at] | 0x20) == 'd' &&
      parse_integer(text.substr(at + 1)))
    text[at] = 'e';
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

bool may_be_thousands(std::string_view cell, char mark) {
  if (cell.starts_with('-') || cell.starts_with('+')) cell.remove_prefix(1);
  const std::size_t at = cell.find_first_not_of(digits);
  return at >= 1 && at <= 3 && cell[0] != '0' && cell[at] == mark && cell.size() == at + 4 &&
         cell.find_first_not_of(digits, at + 1) == cell.npos;
}

std::optional<Grouped> grouped_number(std::string_view cell) {
  constexpr std::string_view minus = "\xE2\x88\x92";
  // After the first three: an apostrophe, and a no-break, a narrow and a thin space, and a curly apostrophe.
  constexpr std::array<std::string_view, 8> marks{
      ",", ".", " ", "'", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "\xE2\x80\x99"};
  Grouped number;
  if (cell.starts_with('-') || cell.starts_with(minus)) number.plain = "-";
  cell.remove_prefix(cell.starts_with(minus) ? minus.size() : cell.starts_with('-') || cell.starts_with('+'));
  const std::string_view first = take_digits(cell);
  const auto mark = std::find_if(marks.begin(), marks.end(), [cell](auto m) { return cell.starts_with(m); });
  if (first.empty() || first.size() > 3 || first[0] == '0' || mark == marks.end()) return std::nullopt;
  number.plain += first;
  number.thousands = mark - marks.begin() < 2 ? mark->front() : ' ';
  int groups = 0;
  for (; cell.starts_with(*mark); ++groups) {
    cell.remove_prefix(mark->size());
    const std::string_view group = take_digits(cell);
    if (group.size() != 3) return std::nullopt;
    number.plain += group;
  }
  if (cell.size() > 1 && (cell[0] == '.' || cell[0] == ',')) {
    number.decimal = cell[0];
    cell.remove_prefix(1);
    number.plain.append(".").append(take_digits(cell));
  }
  const bool is_sure = groups > 1 || number.decimal != 0 || number.thousands == ' ';
  return cell.empty() && is_sure ? std::optional(number) : std::nullopt;
}

Index count_numbers(const Row& row, char separator) {
  return std::count_if(row.cells.begin(), row.cells.end(), [separator](const std::string& cell) {
    if (number_in(cell)) return true;
    const auto grouped = grouped_number(cell);
    return grouped && (separator == ';' || grouped->decimal != 0 || cell.find(' ') == cell.npos);
  });
}

Index count_filled(const Row& row) {
  return std::ssize(row.cells) - std::count(row.cells.begin(), row.cells.end(), "");
}

bool is_comment(const Row& row) {
  const std::string& first = row.cells.front();
  if (first.starts_with('%') || first.starts_with("//")) return true;
  return first.starts_with('#') && (first == "#" || first[1] == ' ' || count_numbers(row, ',') == 0);
}

bool is_data(const Row& row, char separator) {
  const Index numbers = is_comment(row) ? 0 : count_numbers(row, separator);
  return numbers > 0 && 2 * numbers >= count_filled(row);
}

bool is_text(const Row& row) {
  return std::all_of(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
    return !number_in(cell) && (cell.find_first_not_of("0123456789+-.,' ") != cell.npos ||
                                cell.find_first_of(digits) == cell.npos);
  });
}

bool is_count(const Row& row) { return width_of(row) == 1 && parse_integer(row.cells[0]); }

std::size_t width_of(const Row& row) {
  std::size_t width = row.cells.size();
  while (width > 0 && row.cells[width - 1].empty()) --width;
  return width;
}

std::size_t end_of_numbers(const Row& row) {
  std::size_t end = row.cells.size();
  while (end > 0 && !number_in(row.cells[end - 1])) --end;
  return end;
}

std::optional<std::string> total_label(const Row& row) {
  static const std::set<std::string, std::less<>> totals{"total", "totals", "grandtotal", "subtotal",
                                                         "sum",   "summe",  "gesamt",     "gesamtergebnis",
                                                         "somme", "suma",   "totale",     "totaal"};
  for (const std::string& cell : row.cells) {
    if (cell.empty() || digits.find(cell[0]) != digits.npos) continue;
    const std::string label = lower_case(trim(cell.substr(0, cell.find_first_of(":.(["))));
    const std::size_t gap = label.find_first_of(" _-");
    if (gap == label.find_last_of(" _-") &&
        (totals.contains(label.substr(0, gap)) || totals.contains(label.substr(gap + 1))))
      return cell;
  }
  return std::nullopt;
}

}  // namespace grainspec::table
