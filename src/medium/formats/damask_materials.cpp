#include "medium/formats/damask_materials.hpp"

#include <yaml-cpp/yaml.h>

#include "grainspec/base/memory.hpp"
#include "grainspec/base/text.hpp"
#include "medium/formats/rotation.hpp"
#include "medium/formats/words.hpp"

namespace grainspec::formats {
namespace {

/// Nothing if there is none, and the grains alone will do.
std::optional<Path> find_material_file(const Request& request) {
  if (!request.options.material_file.empty()) return request.options.material_file;
  const Path own = Path(request.path).replace_extension(".material.yaml");
  const Path shared = request.path.parent_path() / "material.yaml";
  std::error_code unreadable;
  for (const Path& candidate : {own, shared})
    if (exists(candidate, unreadable)) return candidate;
  if (request.needs.draws_axes) return std::nullopt;
  request.refuse("the orientations are in a material file, but neither " + own.string() + " nor " +
                 shared.string() + " exists; name it with `material-file`" + draw_them);
}

/// A null node unless `parent` is a map with this key, in any letter case.
YAML::Node child(const YAML::Node& parent, std::string_view key) {
  if (parent.IsMap())
    for (const auto& entry : parent)
      if (lower_case(entry.first.Scalar()) == key) return entry.second;
  return {};
}

FilePhase phase_from(const std::string& name, const YAML::Node& description, Index position) {
  FilePhase phase{parse_integer(name).value_or(position), printable(name)};
  const std::string lattice = child(description, "lattice").Scalar();
  phase.set_symmetry(lower_case(lattice) == "ci" ? Symmetry::cubic : symmetry_named(lattice), lattice);
  const std::string across = child(child(description, "thermal"), "k_11").Scalar();
  const std::string along = child(child(description, "thermal"), "k_33").Scalar();
  if (!across.empty() && !along.empty())
    phase.warning = "the conductivities of phase " + phase.name +
                    " are not read; to use them, give `sigma1` " + printable(along) + " `sigma2` " +
                    printable(across);
  return phase;
}

class MaterialFile {
 public:
  MaterialFile(Path path, const Needs& needs) : path_(std::move(path)), needs_(needs) {
    constexpr double bytes_a_letter = 100;  // What yaml-cpp's tree takes.
    const std::string text = read_text(path_);
    require_memory(bytes_a_letter * static_cast<double>(text.size()), "reading " + path_.string());
    const YAML::Node root = YAML::Load(text);
    materials_.reset(child(root, "material"));
    if (!materials_.IsSequence()) throw InputError(path_.string() + " has no list named material");
    const YAML::Node phases = child(root, "phase");
    lists_phases_ = phases.IsMap() && phases.size() > 0;
    if (lists_phases_)
      for (const auto& entry : phases) add_phase(entry.first, entry.second);
  }

  [[nodiscard]] bool has_orientations() const { return has_orientations_; }
  [[nodiscard]] std::size_t size() const { return materials_.size(); }
  [[nodiscard]] const std::vector<FilePhase>& phases() const { return phases_; }

  std::pair<Orientation, PhaseEntry> orientation_and_phase(std::size_t entry, const Vector3& crystal_axis) {
    const YAML::Node material = std::as_const(materials_)[entry];
    const std::string name = "material " + std::to_string(entry);
    const YAML::Node constituents = child(material, "constituents");
    if (!constituents.IsSequence() || constituents.size() == 0)
      refuse(material, name + " has no constituents");
    if (constituents.size() > 1 && (!needs_.draws_axes || needs_.keep_phases))
      refuse(material,
             name + " has " + std::to_string(constituents.size()) + " constituents, and so no single axis");
    const YAML::Node constituent = constituents[0];
    const YAML::Node phase = child(constituent, "phase");
    if (!entries_.contains(phase.Scalar())) {
      if (lists_phases_)
        refuse(constituent,
               name + " has the phase " + in_quotes(phase.Scalar()) + ", which the file does not define");
      add_phase(phase, {});
    }
    return {orientation_of(constituent, name, crystal_axis), entries_.at(phase.Scalar())};
  }

 private:
  Orientation orientation_of(const YAML::Node& constituent, const std::string& name,
                             const Vector3& crystal_axis) {
    const YAML::Node orientation = child(constituent, "o");
    if (orientation.IsNull() && !needs_.orientations()) {
      has_orientations_ = false;
      return {};
    }
    Quaternion q{};
    if (!orientation.IsSequence() || orientation.size() != q.size())
      refuse(constituent,
             name + " needs the quaternion O: [w, x, y, z]" + (orientation.IsNull() ? draw_them : ""));
    for (std::size_t k = 0; k < q.size(); ++k) q[k] = number_or_nan(orientation[k].Scalar());
    const auto turn = by_quaternion(q, crystal_axis);
    if (!turn) refuse(orientation, "O of " + name + " is zero, NaN or not four numbers");
    return *turn;
  }

  void add_phase(const YAML::Node& name, const YAML::Node& description) {
    if (std::ssize(phases_) == most_phases) refuse(name, "there are more than 65535 phases");
    entries_.emplace(name.Scalar(), phases_.size());
    phases_.push_back(phase_from(name.Scalar(), description, std::ssize(phases_) + 1));
  }

  [[noreturn]] void refuse(const YAML::Node& node, const std::string& cause) const {
    refuse_line(path_, node.Mark().line + 1, cause);
  }

  Path path_;
  Needs needs_;
  bool has_orientations_ = true;
  YAML::Node materials_;
  bool lists_phases_ = false;
  std::vector<FilePhase> phases_;
  std::map<std::string, PhaseEntry> entries_;
};

}  // namespace

void apply_damask_materials(const Request& request, Raster& raster) {
  const std::optional<Path> found = find_material_file(request);
  if (!found) {
    raster.axis_index.assign(raster.grain.size(), raster.add({}, 0));
    raster.phases.emplace_back();
    raster.has_orientations = false;
    raster.facts.convention = "no orientations";
    return;
  }
  const Path& path = *found;
  try {
    MaterialFile file(path, request.needs);
    std::vector<std::uint32_t> axis_of(file.size(), absent);  // Materials that no site uses are not read.
    raster.axis_index.resize(raster.grain.size());
    for (std::size_t site = 0; site < raster.grain.size(); ++site) {
      const auto material = static_cast<std::size_t>(raster.grain[site]);
      if (material >= axis_of.size())
        request.refuse("the array material gives " + std::to_string(material) + " at " +
                       site_text(raster.lattice, static_cast<Index>(site)) + ", but " + path.string() +
                       " defines " + std::to_string(file.size()) + " materials, numbered from 0");
      if (axis_of[material] == absent) {
        const auto [orientation, phase] = file.orientation_and_phase(material, request.options.crystal_axis);
        axis_of[material] = raster.add(orientation, phase);
      }
      raster.axis_index[site] = axis_of[material];
    }
    raster.phases = file.phases();
    raster.has_orientations = file.has_orientations();
  } catch (const YAML::Exception& error) {
    refuse_line(path, error.mark.line + 1, "not valid YAML: " + printable(error.msg));
  }
  raster.facts.convention = (raster.has_orientations ? "quaternions w,x,y,z, from " : "no orientations in ") +
                            printable(path.filename().string());
  raster.other_files.push_back(path);
}

}  // namespace grainspec::formats
