#include "lattice/split_poisson.hpp"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

constexpr Index group = simd::widest;

/// The recursions decay through the denormal numbers, which are slow on x86: count those as zero.
class FlushDenormals {
#ifdef __x86_64__
 public:
  FlushDenormals() { _mm_setcsr(saved_ | flush_results_and_operands); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;
  ~FlushDenormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned flush_results_and_operands = 0x8040;
  unsigned saved_ = _mm_getcsr();
#endif
};

/// Planes after which r^z is below rounding.
int reach_of(double ratio, Index planes) {
  constexpr double log_negligible = -38;
  const double decay = std::log(std::abs(ratio));
  const auto most = static_cast<double>(planes);
  return static_cast<int>(decay * most >= log_negligible ? most : std::floor(log_negligible / decay) + 1);
}

}  // namespace

SplitPoisson::SplitPoisson(const Lattice& lattice, Discretisation discretisation, int width, MPI_Comm comm,
                           FftPlan plan)
    : layout_(lattice, discretisation.boundary, width),
      comm_(comm),
      slab_(slab_of(lattice, rank_of(comm), size_of(comm))),
      transform_(layout_, plan),
      modes_(coefficients(discretisation.scheme)),
      scan_(modes_.ratio, width, layout_.nz, layout_.pinned[2], comm),
      panel_(planes() * width * layout_.modes()),
      running_(width * layout_.modes()),
      power_(layout_.modes()),
      here_(layout_.ny * width * layout_.ghost_run),
      above_(here_.size()) {}

double SplitPoisson::memory(const PlaneLayout& layout, Index planes) {
  constexpr double work_panels = 12;  // The running value, four ends, two potentials, the transform's.
  constexpr double coefficient_planes = 8;
  const auto plane = static_cast<double>(std::max(layout.modes(), layout.ny * layout.ghost_run));
  return sizeof(double) * (static_cast<double>(planes * layout.width) * static_cast<double>(layout.modes()) +
                           (work_panels * layout.width + coefficient_planes) * plane);
}

SplitPoisson::Coefficients SplitPoisson::coefficients(Scheme scheme) const {
  Coefficients modes{AlignedArray(layout_.modes()), AlignedArray(layout_.modes()),
                     std::vector<int>(layout_.modes() / group)};
  const auto [wx, wy, wz] = layout_.reciprocal_spacing;
  std::vector<LineMode> along_x(layout_.mode_run);
  for (Index place = 0; place < layout_.mode_run; ++place) along_x[place] = transform_.x_mode(place);
  for (Index row = 0; row < layout_.ny; ++row) {
    const LineMode y = transform_.y_mode(row);
    for (Index place = 0; place < layout_.mode_run; ++place) {
      const LineMode& x = along_x[place];
      const bool rotated = scheme == Scheme::rotated;
      const double a = wx * wx * x.difference * (rotated ? y.average : 1) +
                       wy * wy * y.difference * (rotated ? x.average : 1);
      // The identity is M^T M + D^T D / 4. With one plane, D = 0 and any b will do: take r = 0.
      const double b = rotated && layout_.nz > 1 ? wz * wz * x.average * y.average : wz * wz + a / 4;
      const double g = std::sqrt(a) / 2 + std::sqrt(b);
      if (g * x.norm * y.norm == 0) continue;
      const Index slot = layout_.slot(row, place);
      modes.ratio[slot] = (std::sqrt(b) - std::sqrt(a) / 2) / g;
      modes.scale[slot] = x.norm * y.norm / g;
      int& reach = modes.reach[slot / group];
      reach = std::max(reach, reach_of(modes.ratio[slot], layout_.nz));
    }
  }
  return modes;
}

ModeRange SplitPoisson::range(Index first_group, Index groups) {
  const Index mode = first_group * group;
  return {layout_.width,
          groups,
          modes_.ratio.data() + mode,
          modes_.scale.data() + mode,
          modes_.reach.data() + first_group,
          running_.data() + mode * layout_.width,
          power_.data() + mode,
          scan_.ends().data() + 2 * mode * layout_.width};
}

ModeRange SplitPoisson::strip(Index index) {
  const Index groups = layout_.strip_length / group;
  return range(index * groups, groups);
}

double* SplitPoisson::panel_at(Index plane, Index mode) {
  return panel_.data() + (plane * layout_.modes() + mode / group * group) * layout_.width + mode % group;
}

RealTensor SplitPoisson::absorb(const Source& source, const Update& update) {
  [[maybe_unused]] const FlushDenormals flush;
  running_.fill(0);
  power_.fill(1);
  scan_.ends().fill(0);
  RealTensor gram;
  for (Index z = 0; z <= planes() && planes() > 0; ++z) {
    for (Index y = 0; y < layout_.ny; y += layout_.band_rows) {
      const Index end = std::min(layout_.ny, y + layout_.band_rows);
      source({z, y, end}, transform_.band());
      transform_.take_band(y, end - y);
    }
    for (Index index = 0; index < layout_.strips; ++index) {
      const double* input = transform_.forward_strip(index);
      if (z < planes())
        gram += recur_up(strip(index), z, input, panel_at(z, index * layout_.strip_length), update);
      else
        hand_over(strip(index), input, update.fresh);
    }
  }
  scan_.exchange();
  constexpr Index groups_in_cache = 64;
  const Index groups = layout_.modes() / group;
  for (Index first = 0; first < groups && planes() > 0; first += groups_in_cache)
    gram += add_start(range(first, std::min(groups_in_cache, groups - first)), panel_at(0, first * group),
                      planes(), layout_.modes() * layout_.width);
  return gram;
}

RealTensor SplitPoisson::mix(const RealTensor& matrix) {
  const Index groups = layout_.modes() / group;
  mix_columns(scan_.ends().data(), 2 * groups, group, layout_.width, matrix);
  return mix_columns(panel_.data(), planes() * groups, group, layout_.width, matrix);
}

void SplitPoisson::choose_least_norm() {
  if (layout_.pinned[2]) return;
  // The null vector is r^z, and the pinned potential's component along it is the mean of (z + 1) r^z p_z.
  std::vector<Index> singular;
  for (Index mode = 0; mode < layout_.modes(); ++mode)
    if (SlabScan::is_singular(modes_.ratio[mode], layout_.nz)) singular.push_back(mode);
  const auto null_vector = [&](Index mode, Index z) { return z % 2 == 0 ? 1 : modes_.ratio[mode]; };
  std::vector<double> components;
  for (const Index mode : singular)
    for (int c = 0; c < layout_.width; ++c) {
      double sum = 0;
      for (Index z = slab_.begin; z < slab_.end; ++z)
        sum += static_cast<double>(z + 1) * null_vector(mode, z) * panel_at(z - slab_.begin, mode)[c * group];
      components.push_back(sum / static_cast<double>(layout_.nz));
    }
  sum_over(comm_, components);
  auto component = components.begin();
  for (const Index mode : singular)
    for (int c = 0; c < layout_.width; ++c)
      range(mode / group, 1).ends[(layout_.width + c) * group + mode % group] -=
          *component++ * null_vector(mode, slab_.end);
}

void SplitPoisson::emit(const Sink& sink) {
  [[maybe_unused]] const FlushDenormals flush;
  for (Index z = planes(); z >= 0 && planes() > 0; --z) {
    const bool in_slab = z < planes();
    for (Index index = 0; index < layout_.strips; ++index) {
      recur_down(strip(index), in_slab ? panel_at(z, index * layout_.strip_length) : nullptr,
                 transform_.strip());
      transform_.take_strip(index);
    }
    for (Index y = 0; y < layout_.ny; y += layout_.band_rows) {
      const Index end = std::min(layout_.ny, y + layout_.band_rows);
      transform_.backward_band(y, end - y, here_.data() + y * layout_.width * layout_.ghost_run);
      // The sink lags one row, since it looks one ahead.
      const Band ready{z, std::max<Index>(y - 1, 0), end == layout_.ny ? end : end - 1};
      if (in_slab) sink(ready, here_.data(), above_.data());
    }
    std::swap(here_, above_);
  }
}

void SplitPoisson::visit(const std::function<void(std::span<double>)>& access) {
  std::vector<double> row(layout_.mode_run);
  std::vector<double*> places(layout_.mode_run);
  for (Index z = 0; z < planes(); ++z)
    for (Index y = 0; y < layout_.ny; ++y) {
      for (Index place = 0; place < layout_.mode_run; ++place)
        places[place] = panel_at(z, layout_.slot(y, place));
      for (int c = 0; c < layout_.width; ++c) {
        for (Index place = 0; place < layout_.mode_run; ++place) row[place] = places[place][c * group];
        access(row);
        for (Index place = 0; place < layout_.mode_run; ++place) places[place][c * group] = row[place];
      }
    }
}

}  // namespace grainspec
