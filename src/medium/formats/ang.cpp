// TSL/EDAX .ang: a header of # lines, then phi1 Phi phi2 x y quality confidence phase ... for each point.
#include <set>

#include "medium/formats/scan.hpp"

namespace grainspec::formats {
namespace {

constexpr std::size_t confidence_column = 6;
constexpr std::size_t usual_phase_column = 7;

/// The key in lower case, and the value, of "# KEY: value".
std::pair<std::string, std::string_view> header_entry(std::string_view line) {
  line = trim(line.substr(line.find_first_of("#%") + 1));
  const std::size_t end = std::min(line.find_first_of(" \t:"), line.size());
  std::string_view value = trim(line.substr(end));
  if (value.starts_with(':')) value.remove_prefix(1);
  return {lower_case(line.substr(0, end)), trim(value.substr(0, value.find('#')))};
}

class Header {
 public:
  void read_line(const Scan& scan) {
    const auto [key, value] = header_entry(scan.line());
    if (key == "notes") in_notes_ = lower_case(value) == "start";
    if (in_notes_) return;
    if (key == "grid") grid.hexagonal = lower_case(value).starts_with("hex");
    if (key == "xstep") grid.step[0] = scan.stated_step("XSTEP", value);
    if (key == "ystep") grid.step[1] = scan.stated_step("YSTEP", value);
    if (key == "ncols_odd" || key == "ncols_even")
      grid.size[0] = std::max(grid.size[0], scan.stated_count("NCOLS", value));
    if (key == "nrows") grid.size[1] = scan.stated_count("NROWS", value);
    if (key == "column_headers") note_phase_column(value);
    if (const auto number = whole_number(value); key == "phase" && number) {
      add_phase(scan, *number);
      numbers_phases = true;
    }
    if (key == "materialname") phase_lacking(scan, has_name_).name = printable(value);
    if (key == "symmetry") phase_lacking(scan, has_symmetry_).set_symmetry(symmetry_named(value), value);
    if (const Symmetry found = key == "pointgroupid" ? symmetry_named(value) : Symmetry::unstated;
        found != Symmetry::unstated && !phases.empty() && phases.back().symmetry == Symmetry::unstated)
      phases.back() = {phases.back().number, phases.back().name, found};
  }

  StatedGrid grid;
  std::vector<FilePhase> phases;
  bool numbers_phases = false;
  std::optional<std::size_t> phase_column;  ///< If the header names it.

  /// The number that a word in a row stands for, if it is a number or a phase's name.
  [[nodiscard]] std::optional<Index> phase_number(std::string_view word) const {
    if (const auto number = whole_number(word)) return number;
    for (const FilePhase& phase : phases)
      if (phase.name == word) return phase.number;
    return names_no_phase(word) || is_nan_word(word) ? std::optional<Index>(-1) : std::nullopt;
  }

 private:
  void add_phase(const Scan& scan, Index number) {
    constexpr std::size_t most_listed = 1000;
    if (phases.size() == most_listed) scan.refuse("the header lists more than 1000 phases");
    for (const FilePhase& phase : phases)
      if (phase.number == number) scan.refuse("phase " + std::to_string(number) + " is defined twice");
    phases.push_back({number});
    has_name_ = has_symmetry_ = false;
  }

  /// Where the Phase lines are missing, a key that comes again starts the next phase.
  FilePhase& phase_lacking(const Scan& scan, bool& has_key) {
    if (phases.empty() || has_key) add_phase(scan, std::ssize(phases) + 1);
    has_key = true;
    return phases.back();
  }

  void note_phase_column(std::string_view list) {
    const auto names = split(list, ',');
    for (std::size_t k = confidence_column + 1; k < names.size() && !phase_column; ++k)
      if (lower_case(trim(names[k])).starts_with("phase")) phase_column = k;
  }

  bool in_notes_ = false;
  bool has_name_ = false;
  bool has_symmetry_ = false;
};

bool is_comment(const Scan& scan) {
  const char first = scan.words().front().front();
  return first == '#' || first == '%';
}

/// Above the rows there may also be titles with no sign of a comment, and a count.
bool is_header(const Scan& scan) {
  const std::string_view first = scan.words().front();
  const bool is_row =
      scan.words().size() > 4 && !std::isnan(number_or_nan(scan.words()[3]) + number_or_nan(scan.words()[4]));
  return is_comment(scan) || (!is_row && std::isnan(number_or_nan(first))) || scan.words().size() == 1;
}

/// The column that holds the header's phases: the usual one, unless it mostly holds something else, or
/// another holds more of them, or as many as plain whole numbers. Reads as many rows as it takes to tell.
std::size_t find_phase_column(Request& request, const Header& header, const PointSorter& sorter,
                              std::size_t columns) {
  constexpr Index fewest_rows = 200, enough_rows = 20000;
  struct Column {
    Index misfits = 0;
    bool has_decimals = false;
    std::set<Index> phases;
  };
  // The places of the image quality and the confidence come last, and only for plain whole numbers.
  constexpr std::size_t first_place = 5;
  std::vector<std::size_t> rivals;
  for (std::size_t k = usual_phase_column + 1; k < columns; ++k) rivals.push_back(k);
  for (std::size_t k = std::min(columns, usual_phase_column); k-- > first_place;) rivals.push_back(k);
  if (rivals.empty() || (columns <= usual_phase_column && header.phases.size() == 1))
    return usual_phase_column;
  std::vector<Column> seen(std::max(columns, usual_phase_column + 1));
  const Column& usual = seen[usual_phase_column];
  std::size_t best = usual_phase_column;
  Scan scan(request);
  for (Index rows = 0; scan.next_line();) {
    if (rows == 0 ? is_header(scan) : is_comment(scan)) continue;
    if (scan.words().size() != columns) break;
    ++rows;
    for (std::size_t k = first_place; k < columns; ++k) {
      const auto number = header.phase_number(scan.words()[k]);
      const bool has_decimals = scan.words()[k].find_first_of(".,") != std::string_view::npos;
      seen[k].has_decimals = seen[k].has_decimals || has_decimals;
      if (!number || !sorter.knows(*number) || (k < usual_phase_column && has_decimals))
        ++seen[k].misfits;
      else if (*number >= 0 && !sorter.may_be_unindexed(*number))
        seen[k].phases.insert(header.phases.size() > 1 ? *number : 0);
    }
    const bool usual_fits = columns > usual_phase_column && 2 * usual.misfits <= rows;
    best = usual_phase_column;
    for (const std::size_t k : rivals) {
      if (k < usual_phase_column && header.phases.size() > 1 && seen[k].phases.size() < 2) continue;
      const bool wins_a_tie = k > usual_phase_column && usual.has_decimals && !seen[k].has_decimals;
      const std::size_t to_beat = best != usual_phase_column ? seen[best].phases.size()
                                  : usual_fits ? std::max<std::size_t>(usual.phases.size(), 1) - wins_a_tie
                                               : 0;
      if (seen[k].misfits == 0 && seen[k].phases.size() > to_beat) best = k;
    }
    const bool has_all = seen[best].phases.size() == header.phases.size();
    if (best == usual_phase_column && usual_fits && rows >= (has_all ? fewest_rows : enough_rows)) break;
    if (rows >= enough_rows && has_all) break;
  }
  if (best != usual_phase_column)
    request.warn("column " + std::to_string(best + 1) +
                 " is read as the phase, since it holds the header's " + "phases and column 8 does not");
  return best;
}

/// The row's entry, or non_indexed.
std::uint32_t read_point(const Scan& scan, const Header& header, std::size_t phase_column,
                         PointSorter& sorter) {
  const auto& words = scan.words();
  const Vector3 angles{scan.number_or_missing(0, "phi1"), scan.number_or_missing(1, "Phi"),
                       scan.number_or_missing(2, "phi2")};
  const auto phase = phase_column < words.size() ? header.phase_number(words[phase_column]) : 1;
  if ((phase && sorter.rejects(*phase)) || are_nan(angles) || marks_non_indexed(angles)) return non_indexed;
  const double confidence = words.size() > confidence_column && phase_column != confidence_column
                                ? scan.number_or_missing(confidence_column, "the confidence index")
                                : 1;
  if (confidence < 0) return non_indexed;
  if (!phase || !sorter.knows(*phase))
    scan.refuse_value(phase_column, "the phase", "one that the header defines");
  if (!may_be_radians(angles)) {
    if (sorter.may_be_unindexed(*phase)) return non_indexed;
    scan.refuse_degrees({scan.number(0, "phi1"), scan.number(1, "Phi"), scan.number(2, "phi2")});
  }
  return sorter.add_angles(angles, *phase, confidence > 0 ? 0U : Placeholders::no_confidence);
}

Raster read(Request& request) {
  Scan scan(request);
  Header header;
  bool more = scan.next_line();
  for (; more && is_header(scan); more = scan.next_line())
    if (is_comment(scan)) header.read_line(scan);
  if (header.phases.empty()) header.phases.emplace_back();
  PointGrid grid(request, header.grid, {header.phases, header.numbers_phases, true}, "line");
  const std::size_t phase_column =
      header.phase_column ? *header.phase_column
                          : find_phase_column(request, header, grid.sorter(), more ? scan.words().size() : 0);
  if (more) scan.start_rows(header.grid, header.phases.size() > 1 ? phase_column + 1 : 5);
  for (; more; more = scan.next_line()) {
    if (is_comment(scan)) continue;
    if (!scan.is_row()) break;
    const std::uint32_t entry = read_point(scan, header, phase_column, grid.sorter());
    scan.add(grid, {scan.number(3, "x"), scan.number(4, "y"), 0}, entry);
  }
  Raster raster = grid.finish();
  raster.facts.format = "TSL .ang";
  raster.facts.convention = "Bunge angles in radians";
  return raster;
}

bool recognises(const Path& path, std::string_view start) {
  for (const std::string_view line : split(start, '\n')) {
    if (!trim(line).starts_with('#')) continue;
    const std::string key = header_entry(line).first;
    for (const char* own :
         {"tem_pixperum", "x-star", "materialname", "latticeconstants", "xstep", "ncols_odd"})
      if (key == own) return true;
    if (key == "grid" && (line.find("sqrgrid") != line.npos || line.find("hexgrid") != line.npos))
      return true;
  }
  // Bare rows of numbers could be anything, so they need the name as well.
  const std::string_view first = take_word(start);
  return lower_case(path.extension().string()) == ".ang" &&
         (first.starts_with('#') || !std::isnan(number_or_nan(first)));
}

}  // namespace

extern const Format ang_format{.recognises = recognises, .read = read, .is_scan = true};

}  // namespace grainspec::formats
