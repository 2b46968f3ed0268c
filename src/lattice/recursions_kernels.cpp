#include <cstring>
#include <type_traits>

#include "lattice/recursions.hpp"

namespace grainspec {
namespace {

/// Calls kernel<W, D, Sum>(running) for each type that some groups run in, and adds what it returns.
template <class Real, class Kernel>
RealTensor run_recursions(const ModeRange<Real>& modes, const Kernel& kernel) {
  const auto in = [&]<class Sum>(Running<Sum> running) {
    return run_on_columns<Sum>(modes.width, [=]<int W, int D>() GRAINSPEC_INLINE {
      return kernel.template operator()<W, D, Sum>(running);
    });
  };
  if constexpr (std::is_same_v<Real, double>)
    return in(modes.wide);
  else
    return std::memchr(modes.slow, 1, modes.groups) ? in(modes.narrow) + in(modes.wide) : in(modes.narrow);
}

template <class Sum, class Real>
GRAINSPEC_INLINE inline bool runs_in(const ModeRange<Real>& modes, Index g) {
  return std::is_same_v<Real, double> || (modes.slow[g] != 0) == std::is_same_v<Sum, double>;
}

}  // namespace

template <class Real>
RealTensor recur_up(ModeRange<Real> modes, Index z, const Real* input, Real* plane, const Update& update) {
  constexpr Index group = simd::widest_of<Real>;
  return run_recursions(modes, [=]<int W, int D, class Sum>(Running<Sum> own) GRAINSPEC_INLINE {
    using Panel = PanelRows<W, D, Sum>;
    GramSum<W, D, Sum> gram;
    for (Index g = 0; g < modes.groups; ++g) {
      if (!runs_in<Sum>(modes, g)) continue;
      const bool within_reach = z < modes.reach[g];
      for (Index lane = 0; lane < group; lane += W) {
        const Index mode = g * group + lane;
        const Index at = g * group * D + lane;
        const auto r = simd::load<W>(own.ratio + mode);
        const Panel running =
            Panel::load(input + mode, modes.groups * group) * simd::load_as<W, Sum>(modes.scale + mode) +
            Panel::stream(own.value + at, group) * r;
        running.store(own.value + at, group);
        const Panel entered = running.enter(plane + at, group, update);
        if (within_reach) {
          double* sum = modes.ends + (2 * g + 1) * group * D + lane;
          const auto power = simd::load<W>(own.power + mode);
          (entered * power + Panel::load(sum, group)).store(sum, group);
          simd::store(own.power + mode, power * r);
        } else {
          gram.add(entered);
        }
      }
    }
    return gram.total();
  });
}

template <class Real>
void hand_over(ModeRange<Real> modes, const Real* input, const RealTensor& fresh) {
  constexpr Index group = simd::widest_of<Real>;
  run_recursions(modes, [=]<int W, int D, class Sum>(Running<Sum> own) GRAINSPEC_INLINE {
    using Panel = PanelRows<W, D, Sum>;
    for (Index mode = 0; mode < modes.groups * group; mode += W) {
      if (!runs_in<Sum>(modes, mode / group)) continue;
      const Index first = mode / group * group * D;
      const Index lane = mode % group;
      const Panel running =
          Panel::load(input + mode, modes.groups * group) * simd::load_as<W, Sum>(modes.scale + mode) +
          Panel::load(own.value + first + lane, group) * simd::load<W>(own.ratio + mode);
      (running * fresh).store(modes.ends + 2 * first + lane, group);
    }
    return RealTensor{};
  });
}

template <class Real>
RealTensor add_start(ModeRange<Real> modes, Real* panel, Index planes, Index plane_numbers) {
  constexpr Index group = simd::widest_of<Real>;
  const Index farthest = std::min<Index>(planes, *std::max_element(modes.reach, modes.reach + modes.groups));
  return run_recursions(modes, [=]<int W, int D, class Sum>(Running<Sum> own) GRAINSPEC_INLINE {
    using Panel = PanelRows<W, D, Sum>;
    GramSum<W, D, Sum> gram;
    for (Index z = 0; z < farthest; ++z)
      for (Index g = 0; g < modes.groups; ++g) {
        if (z >= modes.reach[g] || !runs_in<Sum>(modes, g)) continue;
        for (Index lane = 0; lane < group; lane += W) {
          double* start = modes.ends + 2 * g * group * D + lane;
          Real* at = panel + z * plane_numbers + g * group * D + lane;
          GRAINSPEC_UNROLL
          for (int c = 0; c < D; ++c) simd::prefetch(at + c * group, plane_numbers);
          const Panel added = Panel::load(start, group);
          const Panel sum = Panel::load(at, group) + added;
          sum.store(at, group);
          gram.add(sum);
          (added * simd::load<W>(own.ratio + g * group + lane)).store(start, group);
        }
      }
    return gram.total();
  });
}

template <class Real>
void recur_down(ModeRange<Real> modes, const Real* plane, Real* output) {
  constexpr Index group = simd::widest_of<Real>;
  run_recursions(modes, [=]<int W, int D, class Sum>(Running<Sum> own) GRAINSPEC_INLINE {
    using Panel = PanelRows<W, D, Sum>;
    for (Index g = 0; g < modes.groups; ++g)
      for (Index lane = 0; lane < group && runs_in<Sum>(modes, g); lane += W) {
        const Index mode = g * group + lane;
        const Index at = g * group * D + lane;
        const Panel running = plane == nullptr
                                  ? Panel::load(modes.ends + (2 * g + 1) * group * D + lane, group)
                                  : Panel::stream(own.value + at, group) * simd::load<W>(own.ratio + mode) +
                                        Panel::stream(plane + at, group);
        running.store(own.value + at, group);
        (running * simd::load_as<W, Sum>(modes.scale + mode)).store(output + mode, modes.groups * group);
      }
    return RealTensor{};
  });
}

void scan_slabs(ScanFactors factors, int width, Index groups, Index group, int slabs, int thick_slabs,
                double* ends) {
  const Index second = width * group;
  const Index slab_doubles = groups * 2 * second;
  simd::run([=]<int W>() GRAINSPEC_INLINE {
    using simd::load;
    using Pack = simd::Pack<W>;
    for (Index mode = 0; mode < groups * group; mode += W) {
      const Pack thin = load<W>(factors.thin_power + mode);
      const Pack power[2] = {thin, thin * load<W>(factors.ratio + mode)};
      const Pack norm[2] = {load<W>(factors.thin_norm + mode),
                            load<W>(factors.thin_norm + mode) + thin * thin};
      const Pack wrap = load<W>(factors.wrap + mode);
      for (int c = 0; c < width; ++c) {
        double* first = ends + mode / group * 2 * second + c * group + mode % group;
        Pack start{};
        Pack total{};
        // A trial from a start of zero gives the true start; the second round uses it.
        for (int round = 0; round < 2; ++round) {
          start = wrap * start + load<W>(factors.pin + mode) * total;
          total = Pack{};
          Pack decay = Pack{} + 1.0;
          for (int slab = 0; slab < slabs; ++slab) {
            double* at = first + slab * slab_doubles;
            const Pack sum = load<W>(at + second) + start * norm[slab < thick_slabs];
            const Pack next = load<W>(at) + start * power[slab < thick_slabs];
            if (round == 1) {
              simd::store(at, start);
              simd::store(at + second, sum);
            }
            total += decay * sum;
            decay *= power[slab < thick_slabs];
            start = next;
          }
        }
        Pack above = wrap * total;
        for (int slab = slabs - 1; slab >= 0; --slab) {
          double* at = first + slab * slab_doubles + second;
          const Pack sum = load<W>(at);
          simd::store(at, above);
          above = sum + above * power[slab < thick_slabs];
        }
      }
    }
  });
}

template <class Real>
RealTensor mix_columns(Real* panel, Index groups, Index run, int width, const RealTensor& matrix) {
  constexpr Index summed_at_once = 4096;  // Short sums round less.
  const Index groups_at_once = std::max<Index>(1, summed_at_once / run);
  return run_on_columns<Real>(width, [=]<int W, int D>() GRAINSPEC_INLINE {
    RealTensor total;
    for (Index first = 0; first < groups; first += groups_at_once) {
      GramSum<W, D, Real> gram;
      for (Index g = first; g < std::min(groups, first + groups_at_once); ++g)
        for (Real* at = panel + g * D * run; at < panel + (g * D + 1) * run; at += W) {
          const auto rows = PanelRows<W, D, Real>::load(at, run) * matrix;
          rows.store(at, run);
          gram.add(rows);
        }
      total += gram.total();
    }
    return total;
  });
}

template RealTensor recur_up(ModeRange<double>, Index, const double*, double*, const Update&);
template void hand_over(ModeRange<double>, const double*, const RealTensor&);
template RealTensor add_start(ModeRange<double>, double*, Index, Index);
template void recur_down(ModeRange<double>, const double*, double*);
template RealTensor mix_columns(double*, Index, Index, int, const RealTensor&);

template RealTensor recur_up(ModeRange<float>, Index, const float*, float*, const Update&);
template void hand_over(ModeRange<float>, const float*, const RealTensor&);
template RealTensor add_start(ModeRange<float>, float*, Index, Index);
template void recur_down(ModeRange<float>, const float*, float*);
template RealTensor mix_columns(float*, Index, Index, int, const RealTensor&);

}  // namespace grainspec
