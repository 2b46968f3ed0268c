#include "medium/formats/raster.hpp"

#include "grainspec/base/memory.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec::formats {

void FilePhase::set_symmetry(Symmetry found, std::string_view written) {
  symmetry = found;
  if (found == Symmetry::unstated && !trim(written).empty())
    warning = "the symmetry " + in_quotes(trim(written)) + " of phase " + std::to_string(number) +
              " is unknown; check that the phase is uniaxial";
}

void require_room(const Request& request, const Lattice& lattice, double bytes_a_site) {
  try {
    validate(lattice);
  } catch (const InputError& error) {
    request.refuse(error.what());
  }
  const std::string what = "a map of " + size_text(lattice) + " sites";
  if (lattice.sites() >= Index{non_indexed}) request.refuse(what + " is too large: the limit is 2^32 sites");
  require_memory(static_cast<double>(lattice.sites()) * bytes_a_site, request.path.string() + ": " + what);
}

std::string grid_text(const Lattice& lattice) {
  return size_text(lattice) + " sites, spacing " + list_text(lattice.spacing);
}

std::string site_text(const Lattice& lattice, Index site) {
  const auto [x, y, z] = lattice.coordinates(site);
  return "x=" + std::to_string(x) + ", y=" + std::to_string(y) + ", z=" + std::to_string(z);
}

std::string list_text(const Vector3& values) {
  return format_number(values[0], 6) + "," + format_number(values[1], 6) + "," + format_number(values[2], 6);
}

}  // namespace grainspec::formats
