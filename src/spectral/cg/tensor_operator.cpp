#include "spectral/cg/tensor_operator.hpp"

#include "base/time_shares.hpp"
#include "grainspec/base/mpi.hpp"
#include "spectral/cg/complex_panel.hpp"
#include "spectral/cg/overlap.hpp"

namespace grainspec {
namespace {

std::array<Update, 2> parts_of(const Tensor& fresh, const Tensor& old) {
  return {Update{real_part(fresh), real_part(old)}, Update{imaginary_part(fresh), imaginary_part(old)}};
}

Index potential_numbers(const PlaneLayout& layout) { return layout.ny * layout.width * layout.ghost_run; }

}  // namespace

template <class Real>
TensorOperator<Real>::Part::Part(const Lattice& lattice, Discretisation discretisation, int width,
                                 MPI_Comm group, FftPlan plan)
    : poisson(lattice, discretisation, width, group, plan),
      sites((poisson.planes() + 1) * poisson.layout().site_numbers()),
      flux(3 * width * poisson.layout().ghost_run + simd::widest_of<Real>),
      row_carries(2 * width * poisson.layout().run),
      plane_carry(poisson.layout().site_numbers()) {}

template <class Real>
TensorOperator<Real>::TensorOperator(const Lattice& lattice, Discretisation discretisation, int width,
                                     int parts, MPI_Comm group, FftPlan plan)
    : scheme_(discretisation.scheme), group_(group), unpacked_(0), real_potential_(0) {
  for (int part = 0; part < parts; ++part) parts_.emplace_back(lattice, discretisation, width, group, plan);
  unpacked_ = Aligned<Real>(6 * parts * layout().run);
  if (is_complex()) real_potential_ = Aligned<Real>((planes() + 1) * potential_numbers(layout()));
}

template <class Real>
double TensorOperator<Real>::memory(const Lattice& lattice, Boundary boundary, int width, int parts,
                                    int group_size) {
  const PlaneLayout layout(lattice, boundary, width, sizeof(Real));
  const Index planes = slab_of(lattice, 0, group_size).planes();
  const auto bytes = [](Index count, Index each) {
    return sizeof(Real) * static_cast<double>(count) * static_cast<double>(each);
  };
  return parts * (SplitPoisson<Real>::memory(layout, planes) + bytes(planes + 2, layout.site_numbers()) +
                  bytes(6 + 5 * width, layout.ghost_run)) +
         (parts - 1) * bytes(planes + 1, potential_numbers(layout));
}

template <class Real>
FluxBand<Real> TensorOperator<Real>::band_of(Band band, const std::array<Update, 2>& update) {
  FluxBand<Real> result{layout(), scheme_, band, *tensors_, &unpacked_row_, unpacked_.data(), {}, update, {}};
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    Part& part = parts_[i];
    result.work[i] = {part.flux.data(), part.row_carries.data(), part.plane_carry.data()};
    result.sites[i] = part.sites.data() + (band.plane + 1) * layout().site_numbers();
  }
  return result;
}

template <class Real>
void TensorOperator<Real>::load(const SiteTensors& tensors, int first_direction) {
  if (std::ssize(tensors.index) != planes() * layout().nx * layout().ny ||
      tensors.parts != std::ssize(parts_))
    throw Failure("the tensors are not those of this rank's slab");
  tensors_ = &tensors;
  const auto replace = parts_of(Tensor::identity(), {});
  unpacked_row_ = nullptr;
  for (Index z = planes() - 1; z >= 0; --z) load_flux(band_of({z, 0, layout().ny}, replace), first_direction);
  finish_flux(band_of({-1, 0, layout().ny}, replace));
  unpacked_row_ = nullptr;
}

template <class Real>
Grams TensorOperator<Real>::summed(const RealTensor& real, const RealTensor& imaginary) {
  ComplexGrams grams{real, imaginary, {}};
  if (is_complex())
    grams = grams_of<Real>(parts_[0].poisson.panel(), parts_[1].poisson.panel(), layout().width);
  static_assert(sizeof grams == 27 * sizeof(double));
  sum_over(group_, {reinterpret_cast<double*>(&grams), is_complex() ? 27U : 9U});
  return {from_parts(grams.real + grams.imaginary, grams.cross - transpose(grams.cross)),
          from_parts(grams.real - grams.imaginary, grams.cross + transpose(grams.cross))};
}

template <class Real>
Grams TensorOperator<Real>::to_modes(const Tensor& fresh, const Tensor& old) {
  const Timed timed(Activity::transforms);
  for (Part& part : parts_) part.poisson.restore_symmetry();
  const Index row = layout().width * layout().run;
  const auto rows_of = [&](int part, Band band) {
    return std::span<const Real>(
        parts_[part].sites.data() + band.plane * layout().site_numbers() + band.first_row * row,
        (band.end_row - band.first_row) * row);
  };
  if (!is_complex()) {
    const auto source = [&](Band band, Real* rows) {
      std::copy_n(rows_of(0, band).data(), rows_of(0, band).size(), rows);
    };
    return summed(parts_[0].poisson.absorb(std::cref(source), {real_part(fresh), real_part(old)}), {});
  }
  // Each part is absorbed by itself, so the complex matrices are applied first.
  mix_complex(parts_[0].poisson.panel(), parts_[1].poisson.panel(), simd::widest_of<Real>, layout().width,
              old);
  for (const int part : {0, 1}) {
    const Tensor turned = Complex(1 - part, -part) * fresh;  // Im z = Re (-i z)
    const auto source = [&](Band band, Real* rows) {
      real_of_product(rows_of(0, band), rows_of(1, band), layout().run, layout().width, turned, rows);
    };
    parts_[part].poisson.absorb(std::cref(source), {RealTensor::identity(), RealTensor::identity()});
  }
  return summed({}, {});
}

template <class Real>
Grams TensorOperator<Real>::mix(const Tensor& matrix) {
  if (!is_complex()) return summed(parts_[0].poisson.mix(real_part(matrix)), {});
  mix_complex(parts_[0].poisson.panel(), parts_[1].poisson.panel(), simd::widest_of<Real>, layout().width,
              matrix);
  mix_complex(parts_[0].poisson.ends(), parts_[1].poisson.ends(), simd::widest_of<Real>, layout().width,
              matrix);
  return summed({}, {});
}

template <class Real>
void TensorOperator<Real>::keep_real_potential() {
  const Index plane = potential_numbers(layout());
  parts_[0].poisson.emit([&](Band band, const Real* here, const Real* above) {
    if (band.end_row < layout().ny) return;
    std::copy_n(here, plane, real_potential_.data() + band.plane * plane);
    if (band.plane + 1 == planes()) std::copy_n(above, plane, real_potential_.data() + planes() * plane);
  });
}

template <class Real>
Tensor TensorOperator<Real>::overlap(std::array<const Real*, 2> potential, Band rows) const {
  const auto of = [&](int of_potential, int of_sites) {
    return overlap_of_rows(layout(), potential[of_potential],
                           parts_[of_sites].sites.data() + rows.plane * layout().site_numbers(),
                           rows.first_row, rows.end_row);
  };
  return is_complex() ? from_parts(of(0, 0) - of(1, 1), of(0, 1) + of(1, 0)) : to_complex(of(0, 0));
}

template <class Real>
Tensor TensorOperator<Real>::to_sites(const Tensor& fresh, const Tensor& old, const PotentialSink& sink) {
  const Timed timed(Activity::transforms);
  if (sink)
    for (Part& part : parts_) part.poisson.choose_least_norm();
  if (is_complex()) keep_real_potential();
  const auto update = parts_of(fresh, old);
  const Index plane = potential_numbers(layout());
  Tensor products;
  const auto take = [&](Band band, const Real* last_here, const Real* last_above) {
    std::array<const Real*, 2> here{last_here}, above{last_above};
    if (is_complex()) {
      here = {real_potential_.data() + band.plane * plane, last_here};
      above = {here[0] + plane, last_above};
    }
    apply_flux(band_of(band, update), here, above);
    // A plane's first row is the last to be complete, and the slab's first plane likewise.
    const bool ends_plane = band.end_row == layout().ny;
    products += overlap(above, {band.plane + 1, std::max<Index>(band.first_row, 1), band.end_row});
    if (ends_plane) products += overlap(above, {band.plane + 1, 0, 1});
    if (ends_plane && band.plane == 0) {
      finish_flux(band_of({-1, 0, layout().ny}, update));
      products += overlap(here, {0, 0, layout().ny});
    }
    for (Index y = band.first_row; y < band.end_row && sink; ++y) {
      const Index at = y * layout().width * layout().ghost_run;
      sink((band.plane * layout().ny + y) * layout().nx, here[0] + at, is_complex() ? here[1] + at : nullptr);
    }
  };
  parts_.back().poisson.emit(std::cref(take));
  sum_over(group_, {numbers_of(products), 18});
  return products;
}

template <class Real>
void TensorOperator<Real>::transfer(StateStream& stream) {
  const PlaneLayout& shape = layout();
  const Index lines = shape.ny * shape.width;  // In a plane, of nx numbers each.
  for (Part& part : parts_) {
    const auto line = [&](Index plane, Index i) {
      return part.sites.data() + (plane * lines + i) * shape.run;
    };
    stream.planes<Real>(lines * shape.mode_run,
                        [&](const StateStream::Piece<Real>& piece) { part.poisson.visit(piece); });
    stream.planes<Real>(lines * shape.nx, [&](const StateStream::Piece<Real>& piece) {
      for (Index i = 0; i < planes() * lines; ++i) piece({line(0, i), static_cast<std::size_t>(shape.nx)});
    });
    std::vector<double> above(lines * shape.nx);
    for (Index i = 0; i < lines; ++i) std::copy_n(line(planes(), i), shape.nx, &above[i * shape.nx]);
    stream.share_above(above, [&](Index plane, std::span<const double> share) {
      for (Index i = 0; i < std::ssize(share); ++i) line(plane, i / shape.nx)[i % shape.nx] += share[i];
    });
    for (Index i = 0; i < lines; ++i) std::copy_n(&above[i * shape.nx], shape.nx, line(planes(), i));
  }
}

template class TensorOperator<double>;
template class TensorOperator<float>;

}  // namespace grainspec
