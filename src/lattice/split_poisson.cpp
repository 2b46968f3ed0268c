#include "lattice/split_poisson.hpp"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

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
template <class Real>
int reach_of(double ratio, Index planes) {
  constexpr double log_negligible = sizeof(Real) == sizeof(double) ? -38 : -18;
  const double decay = std::log(std::abs(ratio));
  const auto most = static_cast<double>(planes);
  return static_cast<int>(decay * most >= log_negligible ? most : std::floor(log_negligible / decay) + 1);
}

}  // namespace

template <class Real>
SplitPoisson<Real>::SplitPoisson(const Lattice& lattice, Discretisation discretisation, int width,
                                 MPI_Comm comm, FftPlan plan)
    : layout_(lattice, discretisation.boundary, width, sizeof(Real)),
      comm_(comm),
      slab_(slab_of(lattice, rank_of(comm), size_of(comm))),
      transform_(layout_, plan),
      modes_(coefficients(discretisation.scheme)),
      scan_(modes_.ratio, group, width, layout_.nz, layout_.pinned[2], comm),
      panel_(planes() * width * layout_.modes()),
      running_(width * layout_.modes()),
      power_(layout_.modes()),
      narrow_running_(single ? running_.size() : 0),
      narrow_power_(single ? power_.size() : 0),
      here_(layout_.stack * layout_.ny * width * layout_.ghost_run),
      above_(here_.size()) {}

template <class Real>
double SplitPoisson<Real>::memory(const PlaneLayout& layout, Index planes) {
  constexpr double wide_panels = 5;  // The running value and four ends.
  constexpr double panels = 7;       // Two potentials, the transform's, and a narrow running value.
  constexpr double coefficient_planes = 8;
  const auto plane =
      static_cast<double>(std::max(layout.modes(), layout.stack * layout.ny * layout.ghost_run));
  return PlaneTransform<Real>::memory(layout) +
         sizeof(Real) * layout.width *
             (static_cast<double>(planes) * static_cast<double>(layout.modes()) + panels * plane) +
         sizeof(double) * (wide_panels * layout.width + coefficient_planes) * plane;
}

template <class Real>
auto SplitPoisson<Real>::coefficients(Scheme scheme) const -> Coefficients {
  constexpr double slow_ratio = 0.85;
  const Index slots = layout_.modes();
  Coefficients modes{AlignedArray(slots), Aligned<float>(single ? slots : 0), Aligned<Real>(slots),
                     std::vector<int>(slots / group), std::vector<std::uint8_t>(slots / group)};
  const auto [wx, wy, wz] = layout_.reciprocal_spacing;
  std::vector<LineMode> along_x(layout_.mode_run);
  for (Index place = 0; place < layout_.mode_run; ++place) along_x[place] = x_mode(layout_, place);
  for (Index row = 0; row < layout_.ny; ++row) {
    const LineMode y = y_mode(layout_, row);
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
      reach = std::max(reach, reach_of<Real>(modes.ratio[slot], layout_.nz));
      if (std::abs(modes.ratio[slot]) > slow_ratio) modes.slow[slot / group] = 1;
    }
  }
  for (Index slot = 0; slot < slots && single; ++slot)
    if (modes.slow[slot / group] == 0)
      modes.ratio[slot] = modes.narrow_ratio[slot] = static_cast<float>(modes.ratio[slot]);
  return modes;
}

template <class Real>
ModeRange<Real> SplitPoisson<Real>::range(Index first_group, Index groups) {
  const Index mode = first_group * group;
  const Index narrow = single ? mode : 0;
  return {layout_.width,
          groups,
          modes_.scale.data() + mode,
          modes_.reach.data() + first_group,
          modes_.slow.data() + first_group,
          {modes_.ratio.data() + mode, running_.data() + mode * layout_.width, power_.data() + mode},
          {modes_.narrow_ratio.data() + narrow, narrow_running_.data() + narrow * layout_.width,
           narrow_power_.data() + narrow},
          scan_.ends().data() + 2 * mode * layout_.width};
}

template <class Real>
ModeRange<Real> SplitPoisson<Real>::strip(Index index) {
  const Index groups = layout_.strip_length / group;
  return range(index * groups, groups);
}

template <class Real>
Real* SplitPoisson<Real>::panel_at(Index plane, Index mode) {
  return panel_.data() + (plane * layout_.modes() + mode / group * group) * layout_.width + mode % group;
}

template <class Real>
RealTensor SplitPoisson<Real>::absorb(const Source& source, const Update& update) {
  [[maybe_unused]] const FlushDenormals flush;
  running_.fill(0);
  power_.fill(1);
  narrow_running_.fill(0);
  narrow_power_.fill(1);
  scan_.ends().fill(0);
  RealTensor gram;
  for (Index first = 0; first <= planes() && planes() > 0; first += layout_.stack) {
    const Index stacked = std::min(layout_.stack, planes() + 1 - first);
    for (Index y = 0; y < layout_.ny; y += layout_.band_rows) {
      const Index end = std::min(layout_.ny, y + layout_.band_rows);
      for (Index i = 0; i < stacked; ++i)
        source({first + i, y, end}, transform_.band() + i * layout_.site_numbers());
      transform_.take_band(y, stacked * (end - y));
    }
    for (Index z = first; z < first + stacked; ++z)
      for (Index index = 0; index < layout_.strips; ++index) {
        const Real* input = transform_.forward_strip(index, z - first);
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

template <class Real>
RealTensor SplitPoisson<Real>::mix(const RealTensor& matrix) {
  const Index groups = layout_.modes() / group;
  mix_columns(scan_.ends().data(), 2 * groups, group, layout_.width, matrix);
  return mix_columns(panel_.data(), planes() * groups, group, layout_.width, matrix);
}

template <class Real>
void SplitPoisson<Real>::restore_symmetry() {
  if (layout_.pinned[0] || layout_.pinned[1] || layout_.ny == 1 || planes() == 0) return;
  std::vector<std::array<Index, 2>> pairs;  // Their real parts' places in a plane of the panel.
  for (Index place = 0; place <= (layout_.nx % 2 == 0 ? layout_.nx : 0); place += layout_.nx)
    for (Index row = 0; 2 * row <= layout_.ny; ++row)
      pairs.push_back({panel_at(0, layout_.slot(row, place)) - panel_.data(),
                       panel_at(0, layout_.slot((layout_.ny - row) % layout_.ny, place)) - panel_.data()});
  for (Index z = 0; z < planes(); ++z)
    for (const auto& [one, other] : pairs)
      for (int c = 0; c < layout_.width; ++c) {
        Real *a = panel_at(z, 0) + one + c * group, *b = panel_at(z, 0) + other + c * group;
        a[0] = b[0] = (a[0] + b[0]) / 2;
        a[1] = (a[1] - b[1]) / 2;
        b[1] = -a[1];
      }
}

template <class Real>
void SplitPoisson<Real>::choose_least_norm() {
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

template <class Real>
void SplitPoisson<Real>::emit(const Sink& sink) {
  [[maybe_unused]] const FlushDenormals flush;
  const Index row = layout_.width * layout_.ghost_run;
  for (Index top = planes(); top >= 0 && planes() > 0; top -= layout_.stack) {
    const Index first = std::max<Index>(0, top + 1 - layout_.stack);
    for (Index z = top; z >= first; --z)
      for (Index index = 0; index < layout_.strips; ++index) {
        recur_down<Real>(strip(index), z < planes() ? panel_at(z, index * layout_.strip_length) : nullptr,
                         transform_.strip(z - first));
        transform_.take_strip(index);
      }
    for (Index y = 0; y < layout_.ny; y += layout_.band_rows) {
      const Index end = std::min(layout_.ny, y + layout_.band_rows);
      transform_.backward_band(y, (top + 1 - first) * (end - y), here_.data() + y * row);
      for (Index z = std::min(top, planes() - 1); z >= first; --z) {
        const Real* here = here_.data() + (z - first) * row;
        // The sink lags one row, since it looks one ahead.
        sink({z, std::max<Index>(y - 1, 0), end == layout_.ny ? end : end - 1}, here,
             z == top ? above_.data() : here + row);
      }
    }
    std::swap(here_, above_);
  }
}

template <class Real>
void SplitPoisson<Real>::visit(const std::function<void(std::span<Real>)>& access) {
  std::vector<Real> row(layout_.mode_run);
  std::vector<Real*> places(layout_.mode_run);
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

template class SplitPoisson<double>;
template class SplitPoisson<float>;

}  // namespace grainspec
