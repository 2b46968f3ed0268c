#include "base/table/recut.hpp"

#include "grainspec/base/text.hpp"

namespace grainspec::table {
namespace {

bool has_blank_thousands(const std::string& cell) {
  return cell.find(' ') != cell.npos && grouped_number(cell);
}

/// The words of a cell, if all are numbers.
std::vector<std::string> numbers_in(const std::string& cell) {
  Row words = RowScanner(cell, ' ').next().value_or(Row{});
  if (count_numbers(words, ' ') < std::ssize(words.cells)) return {};
  return std::move(words.cells);
}

/// In a table of tabs, a row may have blanks between its numbers, or several tabs to line them up.
void cut_at_blanks(std::vector<Row>& rows, std::size_t width) {
  const bool shows_thousands = std::any_of(rows.begin(), rows.end(), [width](const Row& row) {
    return width_of(row) == width && std::any_of(row.cells.begin(), row.cells.end(), has_blank_thousands);
  });
  const bool shows_pairs = std::any_of(rows.begin(), rows.end(), [](const Row& row) {
    return std::any_of(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
      return numbers_in(cell).size() > 1 && !grouped_number(cell);
    });
  });
  for (Row& row : rows) {
    if (width_of(row) == width) continue;
    const bool keeps_thousands = shows_thousands || (row.cells.size() == width && !shows_pairs);
    std::vector<std::string> cells;
    for (const std::string& cell : row.cells) {
      const std::vector<std::string> numbers = numbers_in(cell);
      if (numbers.size() > 1 && !(keeps_thousands && has_blank_thousands(cell)))
        cells.insert(cells.end(), numbers.begin(), numbers.end());
      else if (!cell.empty())
        cells.push_back(cell);
    }
    if (cells.size() == width) row.cells = std::move(cells);
  }
}

void cut_off_comment(Row& row) {
  const auto is_sign = [](const std::string& cell) { return cell == "#" || cell == "%" || cell == "//"; };
  row.cells.erase(std::find_if(row.cells.begin() + 1, row.cells.end(), is_sign), row.cells.end());
}

/// Rows that differ only in how many words follow their numbers end in one name, such as "Iron (Alpha)".
void join_last_words(std::vector<Row>& rows, std::size_t named) {
  const std::size_t start = end_of_numbers(rows[0]);
  const auto ends_in_words = [start](const Row& row) {
    return row.cells.size() > start && end_of_numbers(row) == start;
  };
  if (named == 0 ? std::none_of(rows.begin(), rows.end(),
                                [&](const Row& row) {
                                  return row.cells.size() != rows[0].cells.size() && ends_in_words(row);
                                })
                 : named != start + 1)
    return;
  for (Row& row : rows) {
    if (row.cells.size() <= start + 1 || !ends_in_words(row)) continue;
    row.cells[start] = join({row.cells.begin() + static_cast<Index>(start), row.cells.end()}, " ");
    row.cells.resize(start + 1);
  }
}

}  // namespace

std::size_t recut(std::vector<Row>& rows, const Layout& layout) {
  const std::size_t named = layout.header.cells.size();
  const Row& model = named > 0 ? layout.header : rows[0];
  if (layout.separator == '\t') cut_at_blanks(rows, width_of(model));
  if (layout.separator == ' ') {
    std::for_each(rows.begin(), rows.end(), cut_off_comment);
    join_last_words(rows, named);
  }
  return model.cells.size();
}

}  // namespace grainspec::table
