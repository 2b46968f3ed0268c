// TSL/EDAX .ang: a header of # lines, then phi1 Phi phi2 x y quality confidence phase ... for each point.
#include "medium/formats/rotation.hpp"
#include "medium/formats/scan.hpp"

namespace grainspec::formats {
namespace {

constexpr std::size_t confidence_column = 6;

Symmetry symmetry_of(std::string_view code) {
  switch (whole_number(code).value_or(0)) {
    case 62:
    case 6:
      return Symmetry::hexagonal;
    case 32:
    case 3:
      return Symmetry::trigonal;
    case 42:
    case 4:
      return Symmetry::tetragonal;
    case 43:
    case 23:
      return Symmetry::cubic;
    case 22:
      return Symmetry::orthorhombic;
    case 2:
    case 20:
    case 21:
      return Symmetry::monoclinic;
    case 1:
      return Symmetry::triclinic;
    default:
      return Symmetry::unstated;
  }
}

/// The key in lower case, and the value, of "# KEY: value".
std::pair<std::string, std::string_view> header_entry(std::string_view line) {
  line = trim(line.substr(line.find('#') + 1));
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
    if (key == "column_headers") find_phase_column(value);
    if (const auto number = whole_number(value); key == "phase" && number) add_phase(scan, *number);
    if (key == "materialname") phase_lacking(scan, has_name_).name = printable(value);
    if (key == "symmetry") phase_lacking(scan, has_symmetry_).symmetry = symmetry_of(value);
  }

  StatedGrid grid;
  std::vector<FilePhase> phases;
  std::size_t phase_column = 7;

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

  void find_phase_column(std::string_view list) {
    const auto names = split(list, ',');
    for (std::size_t k = confidence_column + 1; k < names.size(); ++k)
      if (lower_case(trim(names[k])).starts_with("phase")) phase_column = k;
  }

  bool in_notes_ = false;
  bool has_name_ = false;
  bool has_symmetry_ = false;
};

/// Nothing if the row's phase marks it as non-indexed.
std::optional<PhaseEntry> phase_of_row(const Scan& scan, const Header& header) {
  const std::vector<FilePhase>& phases = header.phases;
  if (scan.words().size() <= header.phase_column) return 0;
  const std::string_view word = scan.words()[header.phase_column];
  const auto number = whole_number(word);
  if (number == 0 && phases.size() > 1) return std::nullopt;
  if (number && phases.size() == 1 && (*number == 0 || *number == 1)) return 0;
  for (std::size_t entry = 0; entry < phases.size(); ++entry)
    if (number ? phases[entry].number == *number : phases[entry].name == word) return entry;
  scan.refuse_value(header.phase_column, "the phase", "one that the header defines");
}

void read_row(Scan& scan, const Header& header) {
  scan.check_columns();
  const Vector3 angles{scan.number(0, "phi1"), scan.number(1, "Phi"), scan.number(2, "phi2")};
  const Vector3 position{scan.number(3, "x"), scan.number(4, "y"), 0};
  const bool rejected =
      scan.words().size() > confidence_column && scan.number(confidence_column, "the confidence index") < 0;
  if (rejected || marks_non_indexed(angles)) return scan.add_non_indexed(position);
  const auto phase = phase_of_row(scan, header);
  if (!phase) return scan.add_non_indexed(position);
  if (!may_be_radians(angles)) scan.refuse_degrees(angles);
  scan.add_point(position, angles, *phase);
}

Raster read(Request& request) {
  Scan scan(request);
  Header header;
  const auto is_comment = [&scan] { return scan.words().front().starts_with('#'); };
  bool more = scan.next_line();
  for (; more && is_comment(); more = scan.next_line()) header.read_line(scan);
  if (header.phases.empty()) header.phases.emplace_back();
  if (more) scan.start_rows(header.grid, header.phases.size() > 1 ? header.phase_column + 1 : 5);
  for (; more; more = scan.next_line())
    if (!is_comment()) read_row(scan, header);
  Raster raster = scan.finish();
  raster.phases = std::move(header.phases);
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

const Format ang_format{recognises, read};

}  // namespace grainspec::formats
