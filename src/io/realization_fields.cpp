#include "io/realization_fields.hpp"

namespace grainspec {
namespace {

/// XDMF has no complex type.
std::string name_of(FieldKind kind, bool imaginary) {
  return std::array{"E", "J", "phi", "psi"}[static_cast<int>(kind)] +
         std::string(imaginary ? "_imag" : "_real");
}

std::vector<FieldDataset> datasets_of(int dim, RealizationFields::Contents contents) {
  std::vector<FieldDataset> datasets{{"axis", dim}};
  if (contents.grain) datasets.push_back({"grain", 0, true});
  if (contents.phase) datasets.push_back({"phase", 0, true});
  for (const FieldKind kind :
       {FieldKind::electric, FieldKind::current, FieldKind::potential, FieldKind::stream}) {
    if (kind == FieldKind::stream && !contents.stream) continue;
    const int components = components_of(kind, dim);
    for (const bool imaginary : {false, true})
      datasets.push_back({name_of(kind, imaginary), components == 1 ? 0 : components});
  }
  return datasets;
}

}  // namespace

RealizationFields::RealizationFields(const Path& path, Index realization, const Medium& medium,
                                     const SiteLabels& labels, Contents contents, MPI_Comm group)
    : writer_(path, realization, medium.lattice, datasets_of(medium.lattice.dim, contents), group) {
  const Index dim = medium.lattice.dim, sites = medium.lattice.plane_sites();
  if (contents.grain) writer_.write("grain", medium.slab.begin, std::as_bytes(std::span(labels.grain)));
  std::vector<double> axes(sites * dim);
  for (Index plane = 0; plane < medium.slab.planes(); ++plane) {
    for (Index site = 0; site < sites; ++site)
      std::copy_n(medium.axis(plane * sites + site).begin(), dim, &axes[site * dim]);
    writer_.write("axis", medium.slab.begin + plane, std::as_bytes(std::span(axes)));
    if (!contents.phase) continue;
    std::vector<Index> phases(sites);
    if (!labels.phase.empty()) std::copy_n(&labels.phase[plane * sites], sites, phases.begin());
    writer_.write("phase", medium.slab.begin + plane, std::as_bytes(std::span(phases)));
  }
}

void RealizationFields::write(const FieldPiece& piece) {
  writer_.write(name_of(piece.kind, piece.imaginary), piece.first_plane, std::as_bytes(piece.values));
}

}  // namespace grainspec
