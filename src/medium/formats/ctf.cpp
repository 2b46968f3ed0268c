// Oxford .ctf: keys and values, a line for each phase, the names of the columns, then a row for each point.
#include "medium/formats/scan.hpp"

namespace grainspec::formats {
namespace {

/// Lengths, angles, name, Laue code, space group ...
FilePhase read_phase(const Scan& scan, Index number) {
  const auto cells = split(trim(scan.line()), '\t');
  if (cells.size() >= 4 && oxford_symmetry(cells[3]) != Symmetry::unstated)
    return {number, printable(trim(cells[2])), oxford_symmetry(cells[3])};
  // With no tabs to go by, the name runs up to a Laue code that the space group follows.
  const auto& words = scan.words();
  std::string name;
  for (std::size_t k = 2; k < words.size(); ++k) {
    const Index code = whole_number(words[k]).value_or(0);
    const Symmetry symmetry = code >= 1 && code <= 11 ? oxford_symmetry(words[k]) : Symmetry::unstated;
    if (k > 2 && symmetry != Symmetry::unstated && (k + 1 == words.size() || whole_number(words[k + 1])))
      return {number, printable(trim(name)), symmetry};
    name.append(words[k]).append(" ");
  }
  FilePhase phase{number, printable(trim(cells.size() >= 4 ? cells[2] : name))};
  if (cells.size() >= 4) phase.set_symmetry(Symmetry::unstated, cells[3]);
  return phase;
}

std::optional<std::size_t> column_named(const Scan& scan, std::string_view name) {
  const auto& words = scan.words();
  for (std::size_t k = 0; k < words.size(); ++k)
    if (lower_case(words[k]) == lower_case(name)) return k;
  return std::nullopt;
}

bool names_columns(const Scan& scan) {
  return column_named(scan, "Euler1") ||
         (column_named(scan, "Phase") && column_named(scan, "X") && column_named(scan, "Y"));
}

struct Header {
  StatedGrid grid;
  std::vector<FilePhase> phases;
};

void read_phases(Scan& scan, Index count, std::vector<FilePhase>& phases) {
  if (count > most_phases || !phases.empty())
    scan.refuse("the number of phases is too large, or given twice");
  for (Index number = 1; number <= count; ++number) {
    if (!scan.next_line() || names_columns(scan))
      scan.refuse("the header announces " + std::to_string(count) + " phases, but describes " +
                  std::to_string(number - 1));
    phases.push_back(read_phase(scan, number));
  }
}

/// Stops at the names of the columns.
Header read_header(Scan& scan, Request& request) {
  Header header;
  std::vector<std::string> acquisition_angles;
  for (;;) {
    if (!scan.next_line()) scan.refuse("the file ends before the names of the columns (Phase X Y ...)");
    if (names_columns(scan)) break;
    const std::string_view written = scan.words()[0];
    const std::string key = lower_case(written);
    const std::string_view value = scan.words().size() > 1 ? scan.words()[1] : "";
    if (const std::size_t k = std::string_view("xyz").find(key[0]); k != key.npos) {
      if (key.substr(1) == "cells") header.grid.size[k] = scan.stated_count(written, value);
      if (key.substr(1) == "step") header.grid.step[k] = scan.stated_step(written, value);
    }
    if (key.starts_with("acqe") && std::abs(number_or_nan(value)) > 0)
      acquisition_angles.push_back(printable(written) + " = " + printable(value));
    if (key == "jobmode") header.grid.picked_by_hand = lower_case(value) == "interactive";
    if (key == "phases") read_phases(scan, scan.stated_count(written, value), header.phases);
  }
  if (!acquisition_angles.empty())
    request.warn("the header's " + join(acquisition_angles, ", ") + " is not applied to the angles");
  return header;
}

struct Columns {
  explicit Columns(const Scan& scan) : z(column_named(scan, "Z")), named(scan.words().size()) {
    const auto required = [&](const char* name) {
      const auto column = column_named(scan, name);
      if (!column) scan.refuse(std::string("no column is named ") + name);
      needed = std::max(needed, *column + 1);
      return *column;
    };
    phase = required("Phase");
    x = required("X");
    y = required("Y");
    if (z) required("Z");
    euler = {required("Euler1"), required("Euler2"), required("Euler3")};
    bands = column_named(scan, "Bands");
    error = column_named(scan, "Error");
    confidence = column_named(scan, "CI");
  }

  /// Rows are cut at runs of blanks, so a column that is left empty would shift those to its right.
  void check_none_is_empty(const Scan& scan) const {
    const auto cells = split(scan.line(), '\t');
    if (scan.words().size() >= named || cells.size() < named) return;
    for (std::size_t k = 0; k < needed; ++k)
      if (trim(cells[k]).empty()) scan.refuse("column " + std::to_string(k + 1) + " is empty");
  }

  std::size_t phase = 0, x = 0, y = 0;
  std::optional<std::size_t> z, bands, error, confidence;
  std::array<std::size_t, 3> euler{};
  std::size_t named;
  std::size_t needed = 0;
};

/// Columns that are not needed may be missing, or hold anything.
double optional_number(const Scan& scan, std::optional<std::size_t> column, double otherwise) {
  if (!column || *column >= scan.words().size()) return otherwise;
  const std::string_view word = scan.words()[*column];
  if (word.size() == 1 && word[0] >= '0' && word[0] <= '9') return word[0] - '0';
  return number_or_nan(word);
}

/// The row's entry, or non_indexed.
std::uint32_t read_point(const Scan& scan, const Columns& columns, PointSorter& sorter, RadiansWatch& watch) {
  const std::optional<Index> number = whole_number(scan.words()[columns.phase]);
  if (!number && is_nan_word(scan.words()[columns.phase])) return non_indexed;
  const Index phase = number.value_or(-2);
  const auto [first, second, third] = columns.euler;
  const Vector3 angles{scan.number_or_missing(first, "Euler1"), scan.number_or_missing(second, "Euler2"),
                       scan.number_or_missing(third, "Euler3")};
  if (sorter.rejects(phase) || are_nan(angles)) return non_indexed;
  if (!sorter.knows(phase)) scan.refuse_value(columns.phase, "the phase", "one that the header defines");
  const double confidence = optional_number(scan, columns.confidence, 1);
  if (confidence < 0) return non_indexed;
  const Vector3 radians = columns.z ? angles : scaled(angles, degree);
  if (!may_be_radians(radians)) {
    if (phase == 0) return non_indexed;
    const Vector3 finite{scan.number(first, "Euler1"), scan.number(second, "Euler2"),
                         scan.number(third, "Euler3")};
    if (columns.z) scan.refuse_degrees(finite);
    scan.refuse("an Euler angle is far beyond 360 degrees");
  }
  if (!columns.z && phase != 0) watch.see(angles);
  return sorter.add_angles(radians, phase,
                           (confidence == 0 ? Placeholders::no_confidence : 0U) |
                               (optional_number(scan, columns.bands, 1) == 0 ? Placeholders::no_bands : 0U) |
                               (optional_number(scan, columns.error, 0) > 0 ? Placeholders::error_code : 0U));
}

Raster read(Request& request) {
  Scan scan(request);
  Header header = read_header(scan, request);
  const Columns columns(scan);
  PointGrid grid(request, header.grid, {std::move(header.phases)}, "line");
  RadiansWatch watch;
  if (scan.next_line()) {
    columns.check_none_is_empty(scan);
    scan.start_rows(header.grid, columns.needed);
    do {
      if (scan.words()[0].starts_with('#')) continue;
      if (!scan.is_row()) break;
      const std::uint32_t entry = read_point(scan, columns, grid.sorter(), watch);
      scan.add(grid,
               {scan.number(columns.x, "X"), scan.number(columns.y, "Y"),
                columns.z ? scan.number(*columns.z, "Z") : 0},
               entry);
    } while (scan.next_line());
  }
  if (watch.suspects()) request.warn(RadiansWatch::warning);
  Raster raster = grid.finish();
  raster.facts.format = columns.z ? "Oxford .ctf, 3D" : "Oxford .ctf";
  raster.facts.convention = columns.z ? "Bunge angles in radians" : "Bunge angles in degrees";
  return raster;
}

bool recognises(const Path&, std::string_view start) {
  std::vector<std::string_view> words;
  for (const std::string_view line : split(start.substr(0, 1024), '\n')) {
    split_words(line, words);
    if (words.size() >= 3 && words[0] == "channel" && words[1] == "text" && words[2] == "file") return true;
  }
  return false;
}

}  // namespace

extern const Format ctf_format{.recognises = recognises, .read = read, .is_scan = true};

}  // namespace grainspec::formats
