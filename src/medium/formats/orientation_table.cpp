#include "grainspec/medium/formats/orientation_table.hpp"

#include <set>

#include "grainspec/base/table.hpp"
#include "grainspec/base/text.hpp"
#include "medium/formats/steps.hpp"

namespace grainspec {
namespace {

using namespace formats;

/// The ways to write an orientation. Each lists its columns, and each column the names that it may have.
struct Form {
  enum Kind { quaternion, bunge, polar, vector } kind;
  const char* description;
  std::vector<const char*> columns;

  [[nodiscard]] bool has_angles() const { return kind == bunge || kind == polar; }
};

/// In order of preference: beside angles or quaternions, x, y, z are a position.
const std::vector<Form>& forms() {
  static const std::vector<Form> all{
      {Form::quaternion, "quaternions w,x,y,z", {"qw q0", "qx q1", "qy q2", "qz q3"}},
      {Form::bunge, "Bunge angles", {"phi1 euler1 φ1 ϕ1", "phi euler2 Φ φ", "phi2 euler3 φ2 ϕ2"}},
      {Form::polar, "azimuth and colatitude", {"azimuth azi", "colatitude colat"}},
      {Form::vector, "axis vectors", {"cx nx axisx", "cy ny axisy", "cz nz axisz"}},
      {Form::quaternion, "quaternions w,x,y,z", {"w", "x", "y", "z"}},
      {Form::vector, "axis vectors", {"x", "y", "z"}}};
  return all;
}
constexpr const char* weight_names = "weight weights area areas grainarea volume";
constexpr std::array<std::pair<std::string_view, double>, 8> units{{{"degrees", degree},
                                                                    {"degree", degree},
                                                                    {"deg", degree},
                                                                    {"°", degree},
                                                                    {"º", degree},
                                                                    {"radians", 1},
                                                                    {"radian", 1},
                                                                    {"rad", 1}}};

/// On the squared length of a unit vector or quaternion that was rounded to three decimals.
constexpr double unit_tolerance = 4e-3;

struct Column {
  std::string key;
  double unit = 0;  ///< Of an angle, in radians; 0 if the name does not say.
};

/// "phi1_deg" and "Phi1 (deg)" are phi1, in degrees.
Column column_from(std::string_view name) {
  Column column{column_key(name)};
  const std::string lower = lower_case(name);
  const std::string_view brackets =
      std::string_view(lower).substr(std::min(lower.find_first_of("(["), lower.size()));
  for (const auto& [word, unit] : units) {
    const bool is_suffix = column.key.ends_with(word);
    if (is_suffix) column.key.resize(column.key.size() - word.size());
    if (is_suffix || brackets.find(word) != word.npos) column.unit = unit;
  }
  return column;
}

bool is_among(const std::string& key, const char* names) {
  const auto list = split(names, ' ');
  return std::find(list.begin(), list.end(), key) != list.end();
}

std::vector<std::string> known_names() {
  std::vector<std::string> names;
  for (const std::string_view name : split(weight_names, ' ')) names.emplace_back(name);
  for (const Form& form : forms())
    for (const char* list : form.columns)
      for (const std::string_view name : split(list, ' ')) {
        names.emplace_back(name);
        if (!form.has_angles()) continue;
        for (const auto& unit : units) names.push_back(std::string(name).append(unit.first));
      }
  return names;
}

std::string left_out_text(std::size_t rows) {
  return std::to_string(rows) + (rows == 1 ? " row is" : " rows are") +
         " left out, as not indexed or of another phase";
}

class TableReader {
 public:
  TableReader(const Path& path, const OrientationTableOptions& options)
      : table_(path, known_names()), crystal_axis_(unit_crystal_axis(options.crystal_axis)) {
    if (!options.columns.empty())
      take_names_from_option(options.columns);
    else if (!table_.header().empty())
      for (const std::string& name : table_.header()) columns_.push_back(column_from(name));
    else
      infer_names();
    choose_form(!options.columns.empty());
    choose_phases(lower_case(trim(options.phase)));
  }

  OrientationTable read() {
    OrientationTable result;
    result.convention = form_->description;
    if (form_->has_angles()) result.convention += " in " + settle_units();
    if (weight_) result.convention += ", weighted by column " + std::to_string(*weight_ + 1);
    double largest = 0;
    for (const Table::Row& row : table_.rows()) {
      if (is_among(column_key(row.cells.front()), "total sum mean average"))
        table_.refuse(row,
                      in_quotes(row.cells.front()) + " sums up other rows and is not a grain; remove it");
      if ((phase_ && !phases_.contains(phase_of(row))) || is_marked_non_indexed(row)) continue;
      const auto axis = axis_of(row);
      if (!axis) table_.refuse(row, "the orientation is zero");
      result.axes.push_back(axis->axis);
      if (form_->kind == Form::quaternion || form_->kind == Form::bunge)
        result.orientations.push_back(axis->turn);
      result.weights.push_back(weight_ ? table_.real(row, *weight_) : 1);
      if (result.weights.back() < 0) table_.refuse(row, "the weight is negative");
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
  [[noreturn]] void ask_for_names(const std::string& cause) const {
    refuse(cause +
           "; name them with `orientation-columns`, from x,y,z or phi1,Phi,phi2 or qw,qx,qy,qz or "
           "azimuth,colatitude, with weight, and - for a column to skip");
  }

  void take_names_from_option(const std::string& list) {
    const std::vector<std::string> known = known_names();
    for (const std::string_view name : split(list, ',')) {
      columns_.push_back(column_from(name));
      if (!columns_.back().key.empty() &&
          std::find(known.begin(), known.end(), columns_.back().key) == known.end())
        ask_for_names("no column can be called " + in_quotes(name));
    }
    if (columns_.size() > table_.columns())
      refuse("`orientation-columns` names " + std::to_string(columns_.size()) +
             " columns, but the table has " + std::to_string(table_.columns()));
  }

  /// With no header only unit vectors and unit quaternions show what they are. A last column is their weight.
  void infer_names() {
    const std::size_t count = table_.columns();
    double vector_defect = 0, quaternion_defect = 0;
    bool any_fourth = false;
    for (const Table::Row& row : table_.rows()) {
      Quaternion a{};
      for (std::size_t k = 0; k < std::min(count, a.size()); ++k) a[k] = table_.real(row, k);
      const double square = a[0] * a[0] + a[1] * a[1] + a[2] * a[2];
      vector_defect = std::max(vector_defect, std::abs(square - 1));
      quaternion_defect = std::max(quaternion_defect, std::abs(square + a[3] * a[3] - 1));
      any_fourth = any_fourth || a[3] != 0;
    }
    const bool vectors = (count == 3 || (count == 4 && any_fourth)) && vector_defect < unit_tolerance;
    // Unit vectors with small weights are nearly unit quaternions too.
    const bool quaternions = (count == 4 || count == 5) && quaternion_defect < unit_tolerance &&
                             !(vectors && 10 * vector_defect < quaternion_defect);
    if (vectors == quaternions)
      ask_for_names("the table has no header, and its " + std::to_string(count) +
                    " columns could mean several things");
    std::string names = vectors ? "x,y,z" : "qw,qx,qy,qz";
    if (count == (vectors ? 4 : 5)) names += ",weight";
    take_names_from_option(names);
    remarks_.push_back("no header; the columns are read as " + names +
                       " (`orientation-columns` overrides this)");
  }

  [[nodiscard]] std::optional<std::size_t> column_among(const char* names) const {
    std::optional<std::size_t> found;
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      if (!is_among(columns_[k].key, names)) continue;
      if (found)
        ask_for_names("columns " + std::to_string(*found + 1) + " and " + std::to_string(k + 1) +
                      " mean the same");
      found = k;
    }
    return found;
  }

  void choose_form(bool by_option) {
    for (const Form& form : forms()) {
      used_.clear();
      for (const char* names : form.columns)
        if (const auto column = column_among(names)) used_.push_back(*column);
      if (used_.size() < form.columns.size()) continue;
      form_ = &form;
      break;
    }
    if (form_ == nullptr)
      ask_for_names(by_option
                        ? "the columns that are named make no whole orientation"
                        : "the columns " + in_quotes(join(table_.header(), ",")) + " hold no orientation");
    weight_ = column_among(weight_names);
    const bool whole_rotation = form_->kind == Form::quaternion || form_->kind == Form::bunge;
    if (!whole_rotation && crystal_axis_ != c_axis)
      refuse("`crystal-axis` needs Bunge angles or quaternions, but the table holds " +
             std::string(form_->description));
    must_be_unit_ =
        !by_option && (form_->columns[0] == std::string_view("w") ||
                       (form_->columns[0] == std::string_view("x") && table_.columns() > (weight_ ? 4 : 3)));
    std::vector<std::string> unused;
    for (std::size_t k = 0; k < columns_.size() && !by_option; ++k)
      if (k != weight_ && k != phase_ && std::find(used_.begin(), used_.end(), k) == used_.end())
        unused.push_back(table_.header()[k]);
    if (!unused.empty()) remarks_.push_back("the columns " + in_quotes(join(unused, ",")) + " are not used");
  }

  [[nodiscard]] std::string phase_of(const Table::Row& row) const {
    return lower_case(trim(row.cells[phase_.value_or(0)]));
  }

  /// A table that was exported from a scan holds every phase, and the points that were not indexed.
  void choose_phases(const std::string& wanted) {
    if (!phase_ && !wanted.empty()) remarks_.emplace_back("it has no column phase, so every row is used");
    if (!phase_) return;
    for (const Table::Row& row : table_.rows()) phases_.insert(phase_of(row));
    for (const char* not_indexed : {"", "-1", "notindexed", "not indexed"}) phases_.erase(not_indexed);
    if (phases_.size() > 1) phases_.erase("0");  // Alone, it is how some programs number their one phase.
    if (phases_.empty()) refuse("no row is indexed");
    const std::string listed = in_quotes(join({phases_.begin(), phases_.end()}, ", "));
    if (wanted.empty() && phases_.size() > 1)
      refuse("the table has several phases: " + listed + "; choose one with `phase` N, or `phase` all");
    if (!wanted.empty() && wanted != "all") {
      if (!phases_.contains(wanted)) refuse("`phase` " + wanted + " is not among its phases: " + listed);
      phases_ = {wanted};
    }
  }

  [[nodiscard]] bool is_marked_non_indexed(const Table::Row& row) const {
    return form_->kind == Form::bunge && std::any_of(used_.begin(), used_.end(), [&](std::size_t k) {
             return columns_[k].unit == 1 && marks_non_indexed(table_.real(row, k));
           });
  }

  /// An angle with no unit takes another's. If none has one, the values must show it. Returns its name.
  std::string settle_units() {
    double unit = 0;
    for (const std::size_t k : used_) unit = std::max(unit, columns_[k].unit);
    if (unit == 0) {
      bool small = true, whole = true;
      double largest = 0;
      for (const Table::Row& row : table_.rows())
        for (const std::size_t k : used_) {
          const double angle = table_.real(row, k);
          if (form_->kind == Form::bunge && marks_non_indexed(angle)) continue;
          largest = std::max(largest, std::abs(angle));
          small = small && std::abs(angle) < (k == used_[1] ? 181 : 361) * degree;
          whole = whole && angle == std::round(angle);
        }
      if (small && whole)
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
    for (const std::size_t k : used_)
      if (columns_[k].unit == 0) columns_[k].unit = unit;
    return unit == 1 ? "radians" : "degrees";
  }

  [[nodiscard]] std::optional<Orientation> axis_of(const Table::Row& row) const {
    Quaternion a{};
    for (std::size_t k = 0; k < used_.size(); ++k) a[k] = table_.real(row, used_[k]);
    if (must_be_unit_ && std::abs(a[0] * a[0] + a[1] * a[1] + a[2] * a[2] + a[3] * a[3] - 1) > unit_tolerance)
      table_.refuse(row,
                    "the length is not 1, so x, y, z may be a position or w a weight; name the columns with "
                    "`orientation-columns`");
    if (form_->kind == Form::quaternion) return by_quaternion(a, crystal_axis_);
    if (form_->kind == Form::vector) {
      const auto axis = normalised(Vector3{a[0], a[1], a[2]});
      return axis ? std::optional(Orientation{*axis}) : std::nullopt;
    }
    for (std::size_t k = 0; k < used_.size(); ++k) a[k] *= columns_[used_[k]].unit;
    if (!may_be_radians({a[0], a[1], a[2]}))
      table_.refuse(row,
                    "an angle is far beyond a full turn; are these degrees where the table says radians?");
    if (form_->kind == Form::bunge) return by_bunge({a[0], a[1], a[2]}, crystal_axis_);
    return Orientation{{std::sin(a[1]) * std::cos(a[0]), std::sin(a[1]) * std::sin(a[0]), std::cos(a[1])}};
  }

  Table table_;
  Vector3 crystal_axis_;
  std::vector<Column> columns_;
  const Form* form_ = nullptr;
  std::vector<std::size_t> used_;  ///< The table's column for each of the form's.
  std::optional<std::size_t> weight_;
  std::optional<std::size_t> phase_ = table_.column("phase");
  std::set<std::string> phases_;  ///< Those that are kept.
  bool must_be_unit_ = false;     ///< The names alone do not show that the columns are an orientation.
  std::vector<std::string> remarks_;
};

/// Nothing unless the file is a scan, whose format fixes the columns, the unit and the phases.
std::optional<OrientationTable> table_of_scan(const Path& path, const OrientationTableOptions& options,
                                              const Notify& notify) {
  Request request{path, {}, {}};
  request.options.phase = options.phase;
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
  TableReader reader(path, options);
  OrientationTable table = reader.read();
  if (notify)
    for (const std::string& remark : reader.remarks()) notify(path.string() + ": " + remark);
  return table;
}

}  // namespace grainspec
