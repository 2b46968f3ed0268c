#include "medium/formats/table_columns.hpp"

#include <set>

#include "grainspec/base/text.hpp"
#include "medium/formats/rotation.hpp"
#include "medium/formats/words.hpp"

namespace grainspec::formats {
namespace {

/// In order of preference: beside angles or quaternions, x, y, z are a position.
const std::vector<Form>& forms() {
  constexpr const char* bunge = "Bunge angles";
  constexpr const char* inverse = "DREAM.3D's quaternions";
  constexpr const char* azimuth = "azimuth azi azimuthangle azimuthalangle longitude";
  static const std::vector<Form> all{
      {Form::quaternion, "quaternions w,x,y,z", {"qw q0 quatw", "qx q1 quatx", "qy q2 quaty", "qz q3 quatz"}},
      {Form::bunge, bunge, {"eulerangles0 euler0", "eulerangles1 euler1", "eulerangles2 euler2"}},
      {Form::bunge,
       bunge,
       {"phi1 euler1 eulerangle1 eulerangles1 φ1 ϕ1", "phi euler2 eulerangle2 eulerangles2 Φ φ",
        "phi2 euler3 eulerangle3 eulerangles3 φ2 ϕ2"}},
      {Form::bunge, bunge, {"avgeulerangles0", "avgeulerangles1", "avgeulerangles2"}},
      {Form::inverse_quaternion, inverse, {"quats3", "quats0", "quats1", "quats2"}},
      {Form::inverse_quaternion, inverse, {"avgquats3", "avgquats0", "avgquats1", "avgquats2"}},
      {Form::kocks, "Kocks angles", {"kocks1", "kocks2", "kocks3"}},
      {Form::roe, "Roe angles", {"roe1", "roe2", "roe3"}},
      {Form::polar, "azimuth and colatitude", {azimuth, "colatitude colat polar polarangle"}},
      {Form::vector, "axis vectors", {"cx nx axisx", "cy ny axisy", "cz nz axisz"}},
      {Form::rodrigues, "Rodrigues vectors", {"r1 rodriguesx", "r2 rodriguesy", "r3 rodriguesz"}},
      {Form::latitude, "azimuth and latitude", {azimuth, "latitude lat"}},
      {Form::quaternion, "quaternions w,x,y,z", {"w", "x", "y", "z"}},
      {Form::vector, "axis vectors", {"x", "y", "z"}}};
  return all;
}

// Of several columns, the one whose name comes first serves.
constexpr const char* weight_names =
    "weight weights wt wgt volume volumes volumes0 vol sizevolumes grainvolume volumefractions "
    "volumefraction "
    "volfraction volfrac area areas areapx grainarea areafraction areafrac fraction numelements numelements0 "
    "numcells numvoxels numpixels numpixel npixels voxels pixels pixelcount numberofpoints grainsize";
constexpr const char* phase_names =
    "phase phases phases0 phaseid phaseids phaseindex phaseidx phasenumber phasenum phaseno phasenr "
    "phasename "
    "mineral";
constexpr const char* confidence_names =
    "ci confidence confidenceindex confindex avgci averageci meanci avgconfidenceindex "
    "averageconfidenceindex";
constexpr const char* grain_names =
    "grain grainid grainids grainnumber grainno grainindex featureid featureids";
constexpr const char* bands_names = "bands";
constexpr const char* error_names = "error";
constexpr const char* mask_names = "mask goodvoxels isindexed indexed";
constexpr std::array other_names{weight_names, phase_names, confidence_names, grain_names,
                                 bands_names,  error_names, mask_names};

constexpr std::array<std::pair<std::string_view, double>, 8> units{{{"degrees", degree},
                                                                    {"degree", degree},
                                                                    {"deg", degree},
                                                                    {"°", degree},
                                                                    {"º", degree},
                                                                    {"radians", 1},
                                                                    {"radian", 1},
                                                                    {"rad", 1}}};

struct Column {
  std::string key;
  double unit = 0;  ///< Of an angle, in radians; 0 if the name does not say.
};

/// "phi1_deg" and "Phi1 (deg)" are phi1, in degrees.
Column column_from(std::string_view name) {
  Column column{column_key(name)};
  std::erase_if(column.key, [](char sign) { return sign == '.' || sign == '#' || sign == '%'; });
  const std::string lower = lower_case(name);
  const std::string_view brackets =
      std::string_view(lower).substr(std::min(lower.find_first_of("(["), lower.size()));
  for (const auto& [word, unit] : units) {
    const bool is_suffix = column.key.ends_with(word);
    if (is_suffix) column.key.erase(column.key.size() - word.size());
    if (is_suffix || brackets.find(word) != word.npos) column.unit = unit;
  }
  for (const std::string_view word :
       {"um2", "µm2", "μm2", "µm²", "um^2", "mm2", "um3", "µm3", "µm³", "um^3", "mm3"})
    if (column.key.ends_with(word)) column.key.erase(column.key.size() - word.size());
  if (column.key == "grainsize" && !brackets.empty()) column.key = "diameter";  // MTEX's counts pixels.
  return column;
}

bool is_among(const std::string& key, const char* names) {
  const auto list = split(names, ' ');
  return std::find(list.begin(), list.end(), key) != list.end();
}

/// Gives a table's columns their names.
class Names {
 public:
  Names(const Table& table, const std::string& named, std::vector<std::string>& remarks) : table_(table) {
    if (!named.empty()) {
      take(named);
      return;
    }
    for (const std::string& name : table.header()) columns_.push_back(column_from(name));
    // A line of words above the rows may be a title that happens to have as many.
    if (std::none_of(columns_.begin(), columns_.end(), [this](const Column& c) { return is_known(c.key); })) {
      const std::string inferred = infer();
      columns_.clear();
      take(inferred);
      remarks.push_back("no header; the columns are read as " + inferred +
                        " (`orientation-columns` overrides this)");
    }
  }

  [[nodiscard]] bool are_the_headers() const { return are_the_headers_; }
  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }

  /// In the order of `names`.
  [[nodiscard]] std::vector<std::size_t> all_among(const char* names) const {
    std::vector<std::size_t> found;
    for (const std::string_view name : split(names, ' '))
      for (std::size_t k = 0; k < columns_.size(); ++k)
        if (columns_[k].key == name) found.push_back(k);
    return found;
  }

  [[nodiscard]] std::optional<std::size_t> first_among(const char* names) const {
    const std::vector<std::size_t> found = all_among(names);
    if (found.size() > 1 && columns_[found[0]].key == columns_[found[1]].key) refuse_twins(found);
    return found.empty() ? std::nullopt : std::optional(found[0]);
  }

  /// Empty unless the table has them all.
  [[nodiscard]] std::vector<std::size_t> columns_of(const Form& form) const {
    std::vector<std::size_t> used;
    for (const char* names : form.columns)
      if (all_among(names).empty()) return used;
    for (const char* names : form.columns) {
      const std::vector<std::size_t> found = all_among(names);
      if (found.size() > 1) refuse_twins(found);
      used.push_back(found[0]);
    }
    return used;
  }

  [[noreturn]] void ask_for_names(const std::string& cause) const {
    throw InputError(table_.path().string() + ": " + cause +
                     "; name them with `orientation-columns`, from x,y,z or phi1,Phi,phi2 or qw,qx,qy,qz or "
                     "r1,r2,r3 or azimuth,colatitude, with weight and phase, and - for a column to skip");
  }

  [[noreturn]] void refuse_header() const {
    ask_for_names("the columns " + in_quotes(join(table_.header(), ",")) + " hold no orientation");
  }

 private:
  [[nodiscard]] bool is_known(const std::string& key) const {
    return std::find(known_.begin(), known_.end(), key) != known_.end();
  }

  [[noreturn]] void refuse_twins(const std::vector<std::size_t>& found) const {
    ask_for_names("columns " + std::to_string(std::min(found[0], found[1]) + 1) + " and " +
                  std::to_string(std::max(found[0], found[1]) + 1) + " mean the same");
  }

  void take(const std::string& list) {
    are_the_headers_ = false;
    for (const std::string_view name : split(list, ',')) {
      columns_.push_back(column_from(name));
      if (!columns_.back().key.empty() && !is_known(columns_.back().key))
        ask_for_names("no column can be called " + in_quotes(name));
    }
    if (columns_.size() > table_.columns())
      throw InputError(table_.path().string() + ": `orientation-columns` names " +
                       std::to_string(columns_.size()) + " columns, but the table has " +
                       std::to_string(table_.columns()));
  }

  /// With no header only unit vectors and unit quaternions show what they are. A last column is their weight.
  [[nodiscard]] std::string infer() const {
    const std::size_t count = table_.columns();
    if (!table_.header().empty() && (count < 3 || count > 4)) refuse_header();
    double vector_defect = 0, quaternion_defect = 0;
    bool any_fourth = false;
    for (const Table::Row& row : table_.rows()) {
      if (count >= 3 && are_all_nan(row, {0, 1, 2})) continue;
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
    if ((vectors == quaternions || count != (vectors ? 3 : 4)) && !table_.header().empty()) refuse_header();
    if (vectors == quaternions)
      ask_for_names("the table has no header that fits its " + std::to_string(count) +
                    " columns, which could mean several things");
    std::string names = vectors ? "x,y,z" : "qw,qx,qy,qz";
    if (count == (vectors ? 4 : 5)) names += ",weight";
    return names;
  }

  const Table& table_;
  std::vector<std::string> known_ = known_column_names();
  std::vector<Column> columns_;
  bool are_the_headers_ = true;
};

}  // namespace

std::vector<std::string> known_column_names() {
  std::vector<std::string> names;
  for (const char* list : other_names)
    for (const std::string_view name : split(list, ' ')) names.emplace_back(name);
  for (const Form& form : forms())
    for (const char* list : form.columns)
      for (const std::string_view name : split(list, ' ')) {
        names.emplace_back(name);
        if (!form.has_angles()) continue;
        for (const auto& unit : units) names.push_back(std::string(name).append(unit.first));
      }
  return names;
}

TableColumns::TableColumns(const Table& table, const std::string& named, bool wants_phase) {
  const Names names(table, named, remarks);
  for (const Form& candidate : forms()) {
    orientation = names.columns_of(candidate);
    if (orientation.empty()) continue;
    form = &candidate;
    break;
  }
  if (form == nullptr && named.empty()) names.refuse_header();
  if (form == nullptr) names.ask_for_names("the columns that are named make no whole orientation");
  for (const std::size_t k : orientation) {
    const double in_header = k < table.header().size() ? column_from(table.header()[k]).unit : 0;
    units.push_back(names.columns()[k].unit);
    if (units.back() == 0 && std::none_of(orientation.begin(), orientation.end(), [&](std::size_t other) {
          return names.columns()[other].unit != 0;
        }))
      units.back() = in_header;
  }
  const std::string_view first = form->columns[0];
  weight = names.first_among(weight_names);
  if (!weight && form->has_angles()) weight = names.first_among("w");
  confidence = names.first_among(confidence_names);
  grain = names.first_among(grain_names);
  bands = names.first_among(bands_names);
  error = names.first_among(error_names);
  mask = names.first_among(mask_names);
  phases = names.all_among(phase_names);
  const std::vector<std::string>& header = table.header();
  for (std::size_t k = 0; wants_phase && phases.empty() && k < header.size(); ++k)
    if (is_among(column_from(header[k]).key, phase_names)) phases.push_back(k);
  must_be_unit =
      names.are_the_headers() && (first == "w" || (first == "x" && table.columns() > (weight ? 4 : 3)));

  std::set<std::size_t> used(orientation.begin(), orientation.end());
  used.insert(phases.begin(), phases.end());
  for (const auto& column : {weight, confidence, grain, bands, error, mask})
    if (column) used.insert(*column);
  // A column that the option skips by a dash needs no remark, unless its own name says that it matters.
  const auto matters = [&](std::size_t k) {
    return k < header.size() &&
           std::any_of(other_names.begin(), other_names.begin() + 3,
                       [&](const char* list) { return is_among(column_from(header[k]).key, list); });
  };
  std::vector<std::string> unused;
  for (std::size_t k = 0; k < table.columns(); ++k)
    if (!used.contains(k) && (names.are_the_headers() || k >= names.columns().size() || matters(k)))
      unused.push_back(k < header.size() && !header[k].empty() ? printable(header[k])
                                                               : std::to_string(k + 1));
  if (!unused.empty()) remarks.push_back("the columns '" + join(unused, ",") + "' are not used");
}

bool are_all_nan(const Table::Row& row, const std::vector<std::size_t>& columns) {
  return std::all_of(columns.begin(), columns.end(), [&row](std::size_t k) {
    const std::string& cell = row.cells[k];
    return cell.empty() || is_nan_word(cell) || cell == "NA" || cell == "#N/A";
  });
}

}  // namespace grainspec::formats
