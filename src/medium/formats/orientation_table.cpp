#include "grainspec/medium/formats/orientation_table.hpp"

#include <set>

#include "base/table/cells.hpp"
#include "grainspec/base/text.hpp"
#include "medium/formats/point_sorter.hpp"
#include "medium/formats/steps.hpp"
#include "medium/formats/table_columns.hpp"
#include "medium/formats/vpsc.hpp"
#include "medium/formats/words.hpp"

namespace grainspec {
namespace {

using namespace formats;

std::string left_out_text(std::size_t rows) {
  return std::to_string(rows) + (rows == 1 ? " row is" : " rows are") +
         " left out, as not indexed or of another phase";
}

/// A phase as it is compared: "1.0" is 1, and each way to write failure is -1.
std::string phase_key(std::string_view cell) {
  if (const auto number = whole_number(trim(cell))) return std::to_string(*number);
  return names_no_phase(cell) || is_nan_word(cell) ? "-1" : lower_case(trim(cell));
}

class TableReader {
 public:
  TableReader(const Table& table, const OrientationTableOptions& options)
      : table_(table),
        columns_(table, options.columns, !options.phase.empty()),
        form_(*columns_.form),
        crystal_axis_(unit_crystal_axis(options.crystal_axis)),
        remarks_(columns_.remarks) {
    if (!form_.is_whole() && crystal_axis_ != c_axis)
      refuse("`crystal-axis` needs Bunge angles or quaternions, but the table holds " +
             std::string(form_.description));
    find_indexed_rows();
    convention_ = form_.description;
    if (form_.has_angles()) convention_ += " in " + settle_units();
    std::erase_if(rows_, [this](const Table::Row* row) { return has_four_pi(*row); });
    drop_placeholders();
    if (rows_.empty()) refuse("no row is indexed");
    choose_phases(options.phase.empty() ? "" : phase_key(options.phase));
  }

  OrientationTable read() {
    OrientationTable result;
    const std::optional<std::size_t> column = columns_.weight;
    result.convention = convention_ + (column ? ", weighted by column " + std::to_string(*column + 1) : "");
    double largest = 0;
    for (const Table::Row* row : rows_) {
      const auto orientation = orientation_of(*row);
      if (!orientation) table_.refuse(*row, "the orientation is zero");
      result.axes.push_back(orientation->axis);
      if (form_.is_whole()) result.orientations.push_back(orientation->turn);
      result.weights.push_back(column ? table_.real(*row, *column) : 1);
      if (result.weights.back() < 0) table_.refuse(*row, "the weight is negative");
      largest = std::max(largest, result.weights.back());
    }
    if (result.axes.empty()) refuse("no row is indexed");
    if (largest == 0) refuse("every weight is zero");
    if (const std::size_t left_out = table_.rows().size() - result.axes.size(); left_out > 0)
      remarks_.push_back(left_out_text(left_out));
    double sum = 0;
    for (double& weight : result.weights) sum += weight /= largest;
    for (double& weight : result.weights) weight /= sum;
    return result;
  }

  [[nodiscard]] const std::vector<std::string>& remarks() const { return remarks_; }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(table_.path().string() + ": " + cause);
  }

  /// Of a column that only marks failure, where anything else counts as success.
  [[nodiscard]] static double mark(const Table::Row& row, std::optional<std::size_t> column) {
    return column ? number_or_nan(row.cells[*column]) : 1;
  }
  [[nodiscard]] bool is_masked(const Table::Row& row) const {
    return columns_.mask &&
           (mark(row, columns_.mask) == 0 || lower_case(row.cells[*columns_.mask]) == "false");
  }
  [[nodiscard]] std::string phase_of(const Table::Row& row) const {
    return columns_.phases.empty() ? "1" : phase_key(row.cells[columns_.phases[0]]);
  }

  /// A table that was exported from a scan holds the points that were not indexed.
  void find_indexed_rows() {
    for (const Table::Row& row : table_.rows()) {
      const std::string first = column_key(row.cells.front());
      if (const auto label =
              first == "mean" || first == "average" ? row.cells.front() : table::total_label(row))
        table_.refuse(row, in_quotes(*label) + " sums up other rows and is not a grain; remove it");
      const std::string phase = phase_of(row);
      has_minus_one_ = has_minus_one_ || phase == "-1";
      if (phase != "-1" && !phase.empty() && !(mark(row, columns_.confidence) < 0) && !is_masked(row) &&
          !are_all_nan(row, columns_.orientation))
        rows_.push_back(&row);
    }
  }

  [[nodiscard]] Quaternion values_of(const Table::Row& row) const {
    Quaternion values{};
    for (std::size_t k = 0; k < columns_.orientation.size(); ++k)
      values[k] = table_.real(row, columns_.orientation[k]);
    return values;
  }

  [[nodiscard]] bool has_four_pi(const Table::Row& row) const {
    for (std::size_t k = 0; form_.kind == Form::bunge && k < 3; ++k)
      if (marks_non_indexed(columns_.units[k] * table_.real(row, columns_.orientation[k]))) return true;
    return false;
  }

  [[nodiscard]] bool is_zero(const Table::Row& row) const {
    const Quaternion a = values_of(row);
    return a[1] == 0 && a[2] == 0 && a[3] == 0 && (a[0] == 0 || columns_.orientation.size() == 4);
  }

  void drop_placeholders() {
    Placeholders placeholders;
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      const Table::Row& row = *rows_[k];
      placeholders.see(k, is_zero(row),
                       (phase_of(row) == "0" && !has_minus_one_ ? Placeholders::phase_zero : 0U) |
                           (mark(row, columns_.grain) == 0 ? Placeholders::grain_zero : 0U) |
                           (mark(row, columns_.confidence) == 0 ? Placeholders::no_confidence : 0U) |
                           (mark(row, columns_.bands) == 0 ? Placeholders::no_bands : 0U) |
                           (columns_.error && mark(row, columns_.error) > 0 ? Placeholders::error_code : 0U));
    }
    const Placeholders::Verdict verdict = placeholders.verdict();
    for (const std::size_t k : verdict.points) rows_[k] = nullptr;
    std::erase(rows_, nullptr);
    if (verdict.warning && form_.is_whole()) remarks_.push_back(*verdict.warning);
  }

  void choose_phases(const std::string& wanted) {
    if (columns_.phases.empty()) {
      if (!wanted.empty()) remarks_.emplace_back("it has no column phase, so every row is used");
      return;
    }
    std::set<std::string> phases;
    for (const Table::Row* row : rows_) phases.insert(phase_of(*row));
    // Alone, 0 is how some programs number their one phase.
    if (phases.size() > 1 && !has_minus_one_ && wanted != "0" && phases.erase("0") > 0)
      remarks_.emplace_back(
          "phase 0 is taken for not indexed, as no row has the phase -1; `phase` 0 selects it");
    const std::string listed = in_quotes(join({phases.begin(), phases.end()}, ", "));
    if (wanted.empty() && phases.size() > 1)
      refuse("the table has several phases: " + listed + "; choose one with `phase` N, or `phase` all");
    if (!wanted.empty() && wanted != "all") {
      const auto is_wanted = [&](const Table::Row* row) {
        return std::any_of(columns_.phases.begin(), columns_.phases.end(),
                           [&](std::size_t k) { return phase_key(row->cells[k]) == wanted; });
      };
      const auto found = std::find_if(rows_.begin(), rows_.end(), is_wanted);
      if (found == rows_.end())
        refuse("`phase` " + printable(wanted) + " is not among its phases: " + listed);
      phases = {phase_of(**found)};
    }
    std::erase_if(rows_, [&](const Table::Row* row) { return !phases.contains(phase_of(*row)); });
  }

  /// An angle with no unit takes another's. If none has one, the values must show it. Returns its name.
  std::string settle_units() {
    const std::vector<std::size_t>& used = columns_.orientation;
    double unit = *std::max_element(columns_.units.begin(), columns_.units.end());
    if (unit == 0) {
      bool small = true, whole = true;
      double largest = 0;
      for (const Table::Row* row : rows_)
        for (const std::size_t k : used) {
          const double angle = table_.real(*row, k);
          if (form_.kind == Form::bunge && marks_non_indexed(angle)) continue;
          largest = std::max(largest, std::abs(angle));
          small = small && std::abs(angle) < (k == used[1] ? 181 : 361) * degree;
          whole = whole && angle == std::round(angle);
        }
      if (small && whole && !rows_.empty())
        refuse(
            "the angles could be degrees or radians; add _deg or _rad to their names, in the header or in "
            "`orientation-columns`");
      unit = small ? 1 : degree;
      if (small)
        remarks_.emplace_back(
            "the angles are all small, and are read as radians; add _deg to their names if they are degrees");
      else if (largest < 721 * degree)
        remarks_.emplace_back(
            "the angles are read as degrees, though all are below 13; add _rad to their names if they are "
            "radians");
    }
    std::replace(columns_.units.begin(), columns_.units.end(), 0.0, unit);
    return unit == 1 ? "radians" : "degrees";
  }

  [[nodiscard]] std::optional<Orientation> orientation_of(const Table::Row& row) const {
    Quaternion a = values_of(row);
    if (columns_.must_be_unit &&
        std::abs(a[0] * a[0] + a[1] * a[1] + a[2] * a[2] + a[3] * a[3] - 1) > unit_tolerance)
      table_.refuse(row,
                    "the length is not 1, so x, y, z may be a position or w a weight; name the columns with "
                    "`orientation-columns`");
    if (form_.has_angles()) {
      for (std::size_t k = 0; k < columns_.units.size(); ++k) a[k] *= columns_.units[k];
      if (!may_be_radians({a[0], a[1], a[2]}))
        table_.refuse(row,
                      "an angle is far beyond a full turn; are these degrees where the table says radians?");
    }
    constexpr double right = 90 * degree;
    switch (form_.kind) {
      case Form::quaternion:
        return by_quaternion(a, crystal_axis_);
      case Form::inverse_quaternion:
        return by_quaternion(inverted(a), crystal_axis_);
      case Form::rodrigues:
        return by_quaternion({1, a[0], a[1], a[2]}, crystal_axis_);
      case Form::bunge:
        return by_bunge({a[0], a[1], a[2]}, crystal_axis_);
      case Form::kocks:
        return by_bunge({a[0] + right, a[1], right - a[2]}, crystal_axis_);
      case Form::roe:
        return by_bunge({a[0] + right, a[1], a[2] - right}, crystal_axis_);
      case Form::polar:
        return Orientation{
            {std::sin(a[1]) * std::cos(a[0]), std::sin(a[1]) * std::sin(a[0]), std::cos(a[1])}};
      case Form::latitude:
        return Orientation{
            {std::cos(a[1]) * std::cos(a[0]), std::cos(a[1]) * std::sin(a[0]), std::sin(a[1])}};
      case Form::vector:
        break;
    }
    const auto axis = normalised(Vector3{a[0], a[1], a[2]});
    return axis ? std::optional(Orientation{*axis}) : std::nullopt;
  }

  const Table& table_;
  TableColumns columns_;
  const Form& form_;
  Vector3 crystal_axis_;
  std::vector<std::string> remarks_;
  std::vector<const Table::Row*> rows_;  ///< Those that are kept so far.
  bool has_minus_one_ = false;           ///< Then 0 is a phase like any other.
  std::string convention_;
};

/// Nothing unless the file is a scan, whose format fixes the columns, the unit and the phases.
std::optional<OrientationTable> table_of_scan(const Path& path, const OrientationTableOptions& options,
                                              const Notify& notify) {
  Request request{path, {}, {}};
  request.options.phase = options.phase;
  request.options.with_orientations = true;
  request.options.crystal_axis = unit_crystal_axis(options.crystal_axis);
  std::optional<Map> points = read_scan_points(request);
  if (!points) return std::nullopt;
  if (!options.columns.empty())
    request.refuse("the format " + points->facts.format +
                   " fixes the columns; leave out `orientation-columns`");
  drop_unused_entries(*points);
  const std::size_t count = points->axes.size();
  if (const std::size_t left_out = points->lattice.sites() - count; left_out > 0)
    request.warn(left_out_text(left_out));
  if (notify)
    for (const std::string& warning : request.warnings) notify(warning);
  return OrientationTable{std::move(points->axes), std::vector(count, 1 / static_cast<double>(count)),
                          points->facts.format + ", " + points->facts.convention,
                          std::move(points->orientations)};
}

}  // namespace

OrientationTable read_orientation_table(const Path& path, const OrientationTableOptions& options,
                                        const Notify& notify) {
  if (auto table = table_of_scan(path, options, notify)) return std::move(*table);
  const std::string text = read_text(path);
  const std::optional<VpscTexture> texture = vpsc_texture(path, text);
  const Table rows(path, known_column_names(), texture ? texture->rows : text);
  OrientationTableOptions choices = options;
  if (texture && choices.columns.empty()) choices.columns = texture->columns;
  TableReader reader(rows, choices);
  OrientationTable table = reader.read();
  if (texture) table.convention = "VPSC texture, " + table.convention;
  if (!notify) return table;
  const auto remark = [&](const std::string& words) { notify(path.string() + ": " + words); };
  if (texture && texture->steps > 1)
    remark("it holds the textures of " + std::to_string(texture->steps) + " steps; the last is used");
  if (texture && !options.columns.empty() && !texture->columns.starts_with("phi1"))
    remark("`orientation-columns` overrides the texture's own convention, " + texture->columns);
  if (texture && texture->has_more_rows)
    remark("the rows beyond the count that the texture announces are not read");
  std::for_each(rows.remarks().begin(), rows.remarks().end(), remark);
  std::for_each(reader.remarks().begin(), reader.remarks().end(), remark);
  return table;
}

}  // namespace grainspec
