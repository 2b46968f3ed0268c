#include "base/table/ending.hpp"

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec::table {
namespace {

bool same_name(const std::string& a, const std::string& b) { return column_key(a) == column_key(b); }

/// "END OF DATA", a lone -1, or -999 in every column.
bool is_end_mark(const Row& row) {
  const std::string& first = row.cells[0];
  if (is_text(row)) return lower_case(first) == "end";
  const auto repeats = std::count(row.cells.begin(), row.cells.end(), first);
  return repeats == count_filled(row) && parse_real(first).value_or(0) <= (repeats == 1 ? -1 : -999);
}

}  // namespace

bool ends_before(const std::vector<Row>& rows, std::size_t at, const Layout& layout) {
  const bool is_total = rows[at].cells.size() == rows[0].cells.size() && total_label(rows[at]);
  if (at == 0 || is_total) return false;  // The table's reader knows what to say of a row of totals.
  const std::size_t width = width_of(rows[at - 1]);
  if (at + 1 == rows.size() && width > 1 && is_end_mark(rows[at])) return true;
  const auto is_unlike = [&](const Row& row) {
    return is_text(row) || (row.cells.size() != rows[0].cells.size() && !is_data(row, layout.separator));
  };
  const bool has_count = is_count(rows[at]) && width > 1 && at + 1 < rows.size() && is_unlike(rows[at + 1]);
  const bool is_apart = has_count || rows[at].line > rows[at - 1].line + 1;
  std::size_t next = at + has_count;
  while (next < rows.size() && is_unlike(rows[next])) ++next;
  if (next == at && !is_apart) return false;
  // With no data below, only a row of words in every column could be a bad row of the table.
  if (next == rows.size())
    return is_apart || count_filled(rows[at]) != count_filled(rows[at - 1]) || width == 1;
  const auto is_like = [&](const Row& row) {
    return width_of(row) == width && is_data(row, layout.separator);
  };
  if (next == at)
    return rows.size() - at > 1 && std::none_of(rows.begin() + static_cast<Index>(at), rows.end(), is_like) &&
           rows[at].cells.size() != rows[0].cells.size();
  // A second block has another width, or names of its own, but for that of a first column of keys.
  const Row& names = rows[next - 1];
  const bool repeats_header = std::equal(names.cells.begin(), names.cells.end(), layout.header.cells.begin(),
                                         layout.header.cells.end(), same_name);
  const bool is_header = width_of(names) > 1 && (has_count || width_of(names) == width_of(rows[next]));
  const bool has_same_key = !layout.header.cells.empty() && same_name(names.cells[0], layout.header.cells[0]);
  return ((has_same_key || (is_apart && is_header)) && !repeats_header) ||
         std::none_of(rows.begin() + static_cast<Index>(next), rows.end(), is_like);
}

bool names_other_columns(const Row& comment, const Layout& layout,
                         const std::vector<std::string>& known_names) {
  const auto holds = [](const std::vector<std::string>& names, const std::string& word) {
    return std::any_of(names.begin(), names.end(), [&](const auto& name) { return same_name(name, word); });
  };
  const std::string line = join(comment.cells, " ");
  const auto words = split(line, ' ');
  return !layout.header.cells.empty() &&
         std::count_if(words.begin(), words.end(), [&](std::string_view word) {
           return holds(known_names, std::string(word)) && !holds(layout.header.cells, std::string(word));
         }) > 1;
}

}  // namespace grainspec::table
