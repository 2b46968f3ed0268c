#include "grainspec/ensemble/description.hpp"

#include "ensemble/description_file.hpp"
#include "grainspec/base/error.hpp"

namespace grainspec {
namespace {

[[noreturn]] void refuse(const std::string& name) {
  throw InputError("the parameter " + name + " is missing or damaged");
}

template <class T>
const T& value_of(const Attributes& parameters, std::string_view key) {
  const std::string name(key);
  const auto found = parameters.find(name);
  if (found == parameters.end() || !std::holds_alternative<T>(found->second)) refuse(name);
  return std::get<T>(found->second);
}

bool is_by_cg(const Attributes& parameters) {
  return parameters.contains("method") && to_text(parameters.at("method")) == "cg";
}

}  // namespace

Lattice Description::lattice() const {
  const auto& size = value_of<std::vector<Index>>(parameters, "size");
  const auto& spacing = value_of<std::vector<double>>(parameters, "spacing");
  const Index dim = integer("dim");
  if (dim > 3 || std::ssize(size) != dim || std::ssize(spacing) != dim) refuse("dim");
  Lattice result{.dim = static_cast<int>(dim)};
  std::copy(size.begin(), size.end(), result.size.begin());
  std::copy(spacing.begin(), spacing.end(), result.spacing.begin());
  validate(result);
  return result;
}

Material Description::material() const {
  return {value_of<Complex>(parameters, "sigma1"), value_of<Complex>(parameters, "sigma2")};
}

Composite Description::composite() const {
  Composite composite{material()};
  if (parameters.contains("conductivity"))
    composite.phases = parse_phase_conductivities(value_of<std::string>(parameters, "conductivity"));
  if (parameters.contains("interface-resistance"))
    composite.interface_resistance = value_of<Complex>(parameters, "interface-resistance");
  return composite;
}

bool Description::has_phase_means() const {
  return parameters.contains("conductivity") || is_by_cg(parameters);
}

double Description::tolerance() const { return value_of<double>(parameters, "tolerance"); }

Precision Description::precision() const {
  const bool single = parameters.contains("precision") &&
                      value_of<std::string>(parameters, "precision") == name_of(Precision::float32);
  return single ? Precision::float32 : Precision::float64;
}

std::vector<MeasureKind> Description::measures() const {
  const std::string list = "," + value_of<std::string>(parameters, "measures") + ",";
  std::vector<MeasureKind> kinds;
  for (const MeasureKind kind : all_measure_kinds)
    if (list.find("," + name_of(kind) + ",") != list.npos) kinds.push_back(kind);
  if (kinds.empty() && !is_by_cg(parameters)) refuse("measures");
  return kinds;
}

Index Description::integer(const std::string& parameter) const {
  const Index value = value_of<Index>(parameters, parameter);
  if (value < 0) refuse(parameter);
  return value;
}

void write_description(hid_t file, const FileFormat& format, const Description& description) {
  h5::write_attribute(file, "format", format.name);
  // What release 1.0 would read rightly keeps its version.
  h5::write_attribute(file, "format_version", description.has_phase_means() ? format.version : Index{1});
  h5::write_attributes(file, description.origin);
  h5::write_attributes(h5::create_group(file, "parameters"), description.parameters);
  h5::write_attributes(h5::create_group(file, "medium"), description.medium);
}

Description read_description(hid_t file, const Path& path, const FileFormat& format) {
  Attributes origin = h5::read_attributes(file);
  const auto name = origin.extract("format");
  const auto version = origin.extract("format_version");
  if (name && to_text(name.mapped()) == study_format.name && &format != &study_format)
    throw InputError(path.string() + " is " + study_format.in_words + ", not " + format.in_words);
  if (!name || to_text(name.mapped()) != format.name || !version ||
      !std::holds_alternative<Index>(version.mapped()))
    throw InputError(path.string() + " is not " + format.in_words);
  if (std::get<Index>(version.mapped()) > format.version)
    throw InputError(path.string() + " has format version " + to_text(version.mapped()) +
                     ", which needs a later release of grainspec");
  return {origin, h5::read_attributes(h5::open(file, "parameters")),
          h5::read_attributes(h5::open(file, "medium"))};
}

}  // namespace grainspec
