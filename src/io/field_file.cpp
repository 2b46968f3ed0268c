#include "io/field_file.hpp"

#include <cmath>

#include "grainspec/base/numbers.hpp"

namespace grainspec {

std::optional<StoredFields> stored_fields_of(hid_t file, const Path& path, Index realization) {
  if (!h5::exists(file, fields_group(realization))) return std::nullopt;
  const Attributes stated = h5::read_attributes(h5::open(file, fields_group(realization)));
  if (!stated.contains("direction") || !stated.contains("residual")) return std::nullopt;
  const double* residual = std::get_if<double>(&stated.at("residual"));
  return StoredFields{path, to_text(stated.at("direction")), residual != nullptr ? *residual : NAN};
}

std::map<Index, StoredFields> stored_fields(hid_t file, const Path& path) {
  std::map<Index, StoredFields> found;
  if (!h5::exists(file, "fields")) return found;
  for (const std::string& name : h5::children(h5::open(file, "fields")))
    if (const auto index = parse_integer(name))
      if (const auto stored = stored_fields_of(file, path, *index)) found[*index] = *stored;
  return found;
}

std::map<Index, StoredFields> stored_fields(const Path& path) {
  return stored_fields(h5::open_file(path), path);
}

}  // namespace grainspec
