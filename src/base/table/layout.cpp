#include "base/table/layout.hpp"

#include <set>

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec::table {
namespace {

using Cells = std::vector<std::string>;

std::string_view uncommented(std::string_view text) {
  return trim(text.substr(std::min(text.find_first_not_of("#%/ \t"), text.size())));
}

/// Between blanks, "polar angle", "Phase Id" and "phi1 (deg)" are one name each.
Cells with_names_joined(const Cells& words) {
  // Each word that continues a name, and the words that it may follow.
  constexpr std::array<std::pair<std::string_view, std::string_view>, 14> sequels{
      {{"angle", " polar azimuth azimuthal euler "},
       {"id", " phase grain feature "},
       {"index", " phase grain confidence "},
       {"position", " x y z "},
       {"quality", " image "},
       {"fraction", " volume area "},
       {"area", " grain "},
       {"size", " grain "},
       {"diameter", " grain equivalent "},
       {"no", " phase grain point "},
       {"number", " phase grain point "},
       {"name", " phase mineral sample "},
       {"contrast", " band "},
       {"slope", " band "}}};
  Cells names;
  std::string before;
  for (const std::string& word : words) {
    const std::string key = lower_case(word);
    const bool continues = key.find_first_of("([") == 0 || parse_integer(key) ||
                           std::any_of(sequels.begin(), sequels.end(), [&](const auto& sequel) {
                             return sequel.first == key && sequel.second.find(before) != key.npos;
                           });
    before = " " + key + " ";
    if (continues && !names.empty())
      names.back() += " " + word;
    else
      names.push_back(word);
  }
  return names;
}

/// The ways to cut a line of names other than by the table's separator.
std::vector<Cells> other_cuts(std::string_view line) {
  std::string text(uncommented(line));
  for (std::size_t at = 0; (at = text.find("\xC2\xA0", at)) != text.npos;) text.replace(at, 2, " ");
  const auto cut = [&text](char separator) {
    return RowScanner(text, separator).next().value_or(Row{}).cells;
  };
  std::vector<Cells> cuts{cut('\t'), cut(';'), cut(','), cut(' '), with_names_joined(cut(' '))};
  for (std::size_t at = 0; (at = text.find("  ", at)) != text.npos;) text.replace(at, 2, "\t");
  cuts.push_back(cut('\t'));
  for (Cells& cells : cuts) std::erase(cells, "");
  return cuts;
}

/// A layout, and how well it explains the file.
struct Candidate : Layout {
  Index known = 0;         ///< Known names in the header.
  bool fits = false;       ///< The header has as many cells as the rows.
  bool is_remark = false;  ///< The header is written as a comment.
  Index numbers = 0;       ///< In the first row of data.
  Index like_rows = 0;     ///< These two count only where no name is known.
  Index words = 0;         ///< The other cells of the first row that are not empty.

  [[nodiscard]] std::array<Index, 6> rank() const {
    const bool has_columns = numbers > 1;
    return {first_line > 0,
            has_columns,
            fits ? known : 0,
            known,
            std::min<Index>(like_rows, 3),
            has_columns ? -words : -first_line};
  }
};

/// The top of a file, cut with one separator.
class Top {
 public:
  Top(std::string_view text, char separator, const std::set<std::string>& known_keys)
      : text_(text), separator_(separator), known_keys_(known_keys) {
    constexpr std::size_t most_rows = 1000;
    RowScanner scanner(text, separator);
    for (Index data = 0; rows_.size() < most_rows && data < 200;) {
      auto row = scanner.next();
      if (!row) break;
      is_data_.push_back(is_data(*row, separator));
      data += is_data_.back();
      rows_.push_back(std::move(*row));
    }
  }

  [[nodiscard]] Candidate best() const {
    const Candidate unnamed = by_like_rows();
    Candidate named;
    for (std::size_t at = 0; at < rows_.size(); ++at) {
      Candidate other = by_header(at);
      // Of two lines that hold as many names, the upper is a title, unless data lies between or only the
      // lower is a comment.
      const bool is_below_data = named.numbers > 0 && named.first_line < other.header.line;
      const bool yields = is_below_data || (named.fits && other.is_remark && !named.is_remark);
      if (other.known > 0 && other.known >= named.known + yields) named = std::move(other);
    }
    // One known word in a title, above rows of another width, makes no header.
    const bool is_title = named.known == 1 && unnamed.numbers > count_filled(named.header) && !named.fits;
    return named.known > 0 && !is_title ? named : unnamed;
  }

 private:
  [[nodiscard]] Index known_in(const Cells& names) const {
    std::set<std::string> found;
    for (const std::string& name : names)
      if (const std::string key = column_key(name); known_keys_.contains(key)) found.insert(key);
    return std::ssize(found);
  }

  /// Without the sign of a comment. A percentage keeps its own.
  [[nodiscard]] Row as_header(Row row) const {
    std::string& first = row.cells.front();
    const std::string bare(uncommented(first));
    if (bare.empty() && !first.empty() && separator_ == ' ' && row.cells.size() > 1)
      row.cells.erase(row.cells.begin());
    else if (!bare.empty() && (first.starts_with('#') || separator_ == ' ' || known_in({bare}) > 0))
      first = bare;
    return row;
  }

  [[nodiscard]] std::string_view line_of(const Row& row) const {
    std::size_t start = 0;
    for (Index line = 1; line < row.line; ++line) start = text_.find('\n', start) + 1;
    return text_.substr(start, text_.find('\n', start) - start);
  }

  /// Whether `header` has a name for each cell of `data`. It is cut anew where that helps.
  bool fit(Row& header, const Row& data, bool is_remark) const {
    bool fits = width_of(header) == width_of(data);
    if (separator_ != ' ') {
      if (fits || (!is_remark && header.cells.size() >= width_of(data))) return true;
      if (count_numbers(data, separator_) < std::ssize(data.cells)) return false;
    }
    for (Cells& cells : other_cuts(line_of(header)))
      if (cells.size() == data.cells.size() && (!fits || known_in(cells) > known_in(header.cells))) {
        header.cells = std::move(cells);
        fits = true;
      }
    return fits;
  }

  /// Whether it is the line of words that is out of step with the rows from `first`, and not just that row.
  [[nodiscard]] bool is_unlike_rows(const Row& header, std::size_t first) const {
    constexpr std::size_t most_rows = 5;
    const std::size_t end = std::min(first + most_rows, rows_.size());
    for (std::size_t at = first; at < end; ++at)
      if (is_data_[at] && rows_[at].cells.size() == header.cells.size()) return false;
    return end > first + 1 || header.cells.size() > rows_[first].cells.size();
  }

  /// With rows_[at] as the header. It knows no names if that cannot be one.
  [[nodiscard]] Candidate by_header(std::size_t at) const {
    const Row& line = rows_[at];
    if (at > 0 && is_data_[at] && is_data_[at - 1] && known_in(line.cells) == 0) return {};
    Candidate result{{separator_, as_header(line), line.line + 1}};
    Row& header = result.header;
    std::size_t first = at + 1;
    std::vector<std::size_t> between;
    for (; first < rows_.size(); ++first) {
      const Row& row = rows_[first];
      const bool counts_rows = is_count(row) && count_filled(header) > 2 && first + 1 < rows_.size();
      if (!is_comment(row) && !is_text(row) && !counts_rows) break;
      between.push_back(first);
    }
    if (first == rows_.size()) {
      result.known = is_comment(line) && at > 0 ? 0 : known_in(header.cells);
      return result;
    }
    const Row& data = rows_[first];
    // Where the header shows the cells, "1 200" is one number, as it is between semicolons.
    result.numbers = count_numbers(data, width_of(header) == width_of(data) ? ';' : separator_);
    result.is_remark = is_comment(line);
    result.fits = fit(header, data, result.is_remark);
    const bool is_prose = result.is_remark || (separator_ == ' ' && is_unlike_rows(header, first));
    result.known = !result.fits && is_prose ? 0 : known_in(header.cells);
    if (result.is_remark && result.known == 1 && header.cells.size() > 2) result.known = 0;
    result.first_line = data.line;
    for (const std::size_t other : between)
      if (!(other == at + 1 && take_units(header, rows_[other])) && !is_comment(rows_[other]))
        result.skipped_line = rows_[other].line;
    return result;
  }

  /// "sigma1" above "S/m" becomes "sigma1 (S/m)".
  bool take_units(Row& header, const Row& row) const {
    const Row units = as_header(row);
    const bool is_as_wide = separator_ == ' ' || is_comment(row) ? units.cells.size() == header.cells.size()
                                                                 : width_of(units) <= header.cells.size();
    constexpr std::size_t longest_unit = 16;
    const auto is_unit = [](const std::string& cell) { return cell.size() <= longest_unit; };
    if (!is_as_wide || !is_text(units) || !std::all_of(units.cells.begin(), units.cells.end(), is_unit) ||
        known_in(units.cells) > 0)
      return false;
    for (std::size_t k = 0; k < width_of(units); ++k) {
      const std::string& unit = units.cells[k];
      if (unit.find_first_not_of("-=_") != unit.npos && !header.cells[k].empty())
        header.cells[k] += unit.find_first_of("([") == 0 ? " " + unit : " (" + unit + ")";
    }
    return true;
  }

  /// Between blanks, the words at the end of a row may be one name.
  [[nodiscard]] bool are_alike(std::size_t one, std::size_t other) const {
    const auto cells = [this](const Row& row) {
      return separator_ == ' ' ? std::min(row.cells.size(), end_of_numbers(row) + 1) : row.cells.size();
    };
    return rows_[one].cells.size() == rows_[other].cells.size() || cells(rows_[one]) == cells(rows_[other]);
  }

  /// Consecutive rows of data with as many cells. Comments may lie between them.
  struct Run {
    std::size_t first = 0;
    Index rows = 0;
    bool follows_text = false;
  };

  [[nodiscard]] std::vector<Run> runs() const {
    std::vector<Run> found;
    bool after_text = false;
    for (std::size_t at = 0; at < rows_.size(); ++at) {
      if (!is_data_[at]) {
        after_text = after_text || !is_comment(rows_[at]);
        continue;
      }
      if (found.empty() || after_text || !are_alike(found.back().first, at))
        found.push_back({at, 0, after_text});
      ++found.back().rows;
      after_text = false;
    }
    return found;
  }

  [[nodiscard]] Candidate by_like_rows() const {
    const std::vector<Run> all = runs();
    if (all.empty()) return {};
    // The first run that is long, or else the longest. A preamble has a few numbers, and a count has one.
    constexpr Index long_run = 5;
    const auto weight = [this](const Run& run) {
      return std::pair(width_of(rows_[run.first]) > 1, std::min(run.rows, Index{long_run}));
    };
    const auto block = std::max_element(all.begin(), all.end(),
                                        [&](const Run& a, const Run& b) { return weight(a) < weight(b); });
    // Rows like them, further up, are data too: what lies between is then a fault, and will be named.
    std::size_t first = block->first;
    bool past_text = false;
    for (auto run = block; run != all.begin();) {
      past_text = past_text || run->follows_text;
      --run;
      if (are_alike(run->first, first) && (!past_text || run->rows > 2)) first = run->first;
    }
    const Row& data = rows_[first];
    Candidate result{{separator_, {}, data.line}};
    result.numbers = count_numbers(data, separator_);
    result.words = count_filled(data) - result.numbers;
    result.like_rows = block->rows;
    for (std::size_t above = 0; above < first; ++above)
      if (is_data_[above] && !is_count(rows_[above])) result.skipped_line = rows_[above].line;
    if (first > 0 && !is_data_[first - 1] && !is_comment(rows_[first - 1]))
      if (Row header = as_header(rows_[first - 1]);
          header.cells.size() == data.cells.size() && 2 * count_filled(header) > count_filled(data))
        result.header = std::move(header);
    return result;
  }

  std::string_view text_;
  char separator_;
  const std::set<std::string>& known_keys_;
  std::vector<Row> rows_;
  std::vector<bool> is_data_;
};

}  // namespace

Layout find_layout(std::string_view text, const std::vector<std::string>& known_names) {
  std::set<std::string> known_keys;
  for (const std::string& name : known_names) known_keys.insert(column_key(name));
  Candidate best = Top(text, '\t', known_keys).best();
  for (const char separator : {';', ',', ' '}) {
    // A cut at blanks finds names and numbers in any prose.
    if (separator == ' ' && best.known > 1 && best.numbers > 1 && (best.fits || best.separator != '\t'))
      break;
    Candidate other = Top(text, separator, known_keys).best();
    if (other.rank() > best.rank()) best = std::move(other);
  }
  return {best.separator, std::move(best.header), best.first_line, best.skipped_line};
}

}  // namespace grainspec::table
