#include "grainspec/lattice/lattice.hpp"

#include "grainspec/base/error.hpp"

namespace grainspec {

void validate(const Lattice& lattice) {
  constexpr Index longest_side = Index{1} << 30;  // FFTW's lengths are int.
  constexpr double most_sites = 0x1p52;
  constexpr double widest_spacing_ratio = 1e6;  // The Poisson solve loses digits in proportion.
  if (lattice.dim != 2 && lattice.dim != 3) throw InputError("the dimension must be 2 or 3");
  if (lattice.dim == 2 && lattice.size[2] != 1) throw InputError("a 2D lattice has no size along z");
  double sites = 1;
  for (int k = 0; k < lattice.dim; ++k) {
    if (lattice.size[k] < 1) throw InputError("the lattice size " + size_text(lattice) + " must be positive");
    if (!(lattice.spacing[k] > 0) || !std::isfinite(lattice.spacing[k]))
      throw InputError("the spacing must be positive and finite");
    sites *= static_cast<double>(lattice.size[k]);
    if (lattice.size[k] > longest_side || sites > most_sites)
      throw InputError("the lattice size " + size_text(lattice) + " is too large: its site count overflows");
    for (int j = 0; j < k; ++j) {
      const auto [fine, coarse] = std::minmax(lattice.spacing[j], lattice.spacing[k]);
      if (lattice.size[j] > 1 && lattice.size[k] > 1 && coarse > widest_spacing_ratio * fine)
        throw InputError("the spacings differ by more than a factor of 1e6, which costs too many digits");
    }
  }
}

std::string size_text(const Lattice& lattice) {
  std::string text = std::to_string(lattice.size[0]) + "x" + std::to_string(lattice.size[1]);
  return lattice.dim == 2 ? text : text + "x" + std::to_string(lattice.size[2]);
}

Slab slab_of(const Lattice& lattice, int part, int parts) {
  const Index each = lattice.planes() / parts;
  const Index thicker = lattice.planes() % parts;
  const auto start = [&](Index p) { return p * each + std::min(p, thicker); };
  return {start(part), start(part + 1)};
}

}  // namespace grainspec
