#include "io/field_file.hpp"

#include <cmath>

#include "grainspec/base/numbers.hpp"

namespace grainspec {

std::map<Index, StoredFields> stored_fields(const Path& path) {
  std::map<Index, StoredFields> found;
  const h5::Handle file = h5::open_file(path);
  if (!h5::exists(file, "fields")) return found;
  const h5::Handle fields = h5::open(file, "fields");
  for (const std::string& name : h5::children(fields)) {
    const Attributes stated = h5::read_attributes(h5::open(fields, name));
    const auto index = parse_integer(name);
    if (!index || !stated.contains("direction") || !stated.contains("residual")) continue;
    const double* residual = std::get_if<double>(&stated.at("residual"));
    found[*index] = {path, to_text(stated.at("direction")), residual != nullptr ? *residual : NAN};
  }
  return found;
}

}  // namespace grainspec
