#include "spectral/recurrence/block_factor.hpp"

#include "base/time_shares.hpp"
#include "grainspec/base/mpi.hpp"

namespace grainspec {

template <class Real>
BlockFactor<Real>::BlockFactor(const Lattice& lattice, Discretisation discretisation, int width,
                               MPI_Comm group, FftPlan plan)
    : lattice_(lattice),
      scheme_(discretisation.scheme),
      group_(group),
      poisson_(lattice, discretisation, width, group, plan),
      sites_(poisson_.planes() * poisson_.layout().site_numbers()),
      unpacked_axes_(3 * poisson_.layout().run),
      row_carries_(4 * width * poisson_.layout().run),
      plane_carry_(poisson_.layout().site_numbers()) {}

template <class Real>
double BlockFactor<Real>::memory(const Lattice& lattice, Boundary boundary, int width, int group_size) {
  const PlaneLayout layout(lattice, boundary, width, sizeof(Real));
  const Index planes = slab_of(lattice, 0, group_size).planes();
  const double row_buffers = (3.0 + 4 * width) * static_cast<double>(layout.run);
  return SplitPoisson<Real>::memory(layout, planes) +
         sizeof(Real) *
             (static_cast<double>(planes + 1) * static_cast<double>(layout.site_numbers()) + row_buffers);
}

template <class Real>
void BlockFactor<Real>::set_medium(const Medium& medium) {
  if (medium.lattice != lattice_ || medium.slab != slab_of(lattice_, rank_of(group_), size_of(group_)) ||
      medium.local_sites() != poisson_.planes() * lattice_.plane_sites())
    throw Failure("the medium is not this rank's slab of the solver's lattice");
  medium_ = &medium;
  unpacked_row_ = nullptr;
}

template <class Real>
PlaneAxes<Real> BlockFactor<Real>::axes_of(Index plane) {
  return {medium_->axes.data(),
          medium_->axis_index.data() + plane * poisson_.layout().nx * poisson_.layout().ny, &unpacked_row_,
          unpacked_axes_.data()};
}

template <class Real>
RealTensor BlockFactor<Real>::summed(RealTensor gram) const {
  sum_over(group_, gram.entries);
  return gram;
}

template <class Real>
RealTensor BlockFactor<Real>::to_modes(const Update& update) {
  const Timed timed(Activity::transforms);
  const auto source = [this](Band band, Real* rows) {
    const PlaneLayout& layout = poisson_.layout();
    if (band.plane < poisson_.planes()) {
      divergence_band(layout, scheme_, axes_of(band.plane), band,
                      sites_.data() + band.plane * layout.site_numbers(),
                      {row_carries_.data(), plane_carry_.data()}, rows);
      return;
    }
    Real* first = plane_carry_.data() + band.first_row * layout.width * layout.run;
    Real* end = plane_carry_.data() + band.end_row * layout.width * layout.run;
    std::copy(first, end, rows);
    std::fill(first, end, Real{});
  };
  return summed(poisson_.absorb(source, update));
}

template <class Real>
RealTensor BlockFactor<Real>::to_sites(const Update& update) {
  const Timed timed(Activity::transforms);
  RealTensor gram;
  const auto sink = [&](Band band, const Real* here, const Real* above) {
    const PlaneLayout& layout = poisson_.layout();
    gram += gradient_band(layout, scheme_, axes_of(band.plane), band, here, above, update,
                          sites_.data() + band.plane * layout.site_numbers());
  };
  poisson_.emit(std::cref(sink));  // By reference, std::function allocates nothing.
  return summed(gram);
}

template <class Real>
RealTensor BlockFactor<Real>::mix_modes(const RealTensor& matrix) {
  return summed(poisson_.mix(matrix));
}

template <class Real>
RealTensor BlockFactor<Real>::mix_sites(const RealTensor& matrix) {
  const PlaneLayout& layout = poisson_.layout();
  return summed(mix_columns(sites_.data(), poisson_.planes() * layout.ny, layout.run, layout.width, matrix));
}

template <class Real>
void BlockFactor<Real>::visit_sites(const std::function<void(Index, int, std::span<Real>)>& access) {
  const PlaneLayout& layout = poisson_.layout();
  for (Index row = 0; row < poisson_.planes() * layout.ny; ++row)
    for (int c = 0; c < layout.width; ++c)
      access(row * layout.nx, c,
             {sites_.data() + (row * layout.width + c) * layout.run, std::size_t(layout.nx)});
}

template <class Real>
void BlockFactor<Real>::transfer(StateStream& stream) {
  const PlaneLayout& layout = poisson_.layout();
  const Index lines = layout.ny * layout.width;
  stream.planes<Real>(lines * layout.nx, [this](const StateStream::Piece<Real>& piece) {
    visit_sites([&piece](Index, int, std::span<Real> row) { piece(row); });
  });
  stream.planes<Real>(lines * layout.mode_run,
                      [this](const StateStream::Piece<Real>& piece) { poisson_.visit(piece); });
}

template class BlockFactor<double>;
template class BlockFactor<float>;

}  // namespace grainspec
