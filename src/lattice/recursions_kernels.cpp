#include "lattice/recursions.hpp"

namespace grainspec {
namespace {

constexpr Index group = simd::widest;

}  // namespace

RealTensor recur_up(ModeRange modes, Index z, const double* input, double* plane, const Update& update) {
  return run_on_columns(modes.width, [=]<int W, int D>() GRAINSPEC_INLINE {
    using Panel = PanelRows<W, D>;
    GramSum<W, D> gram;
    for (Index g = 0; g < modes.groups; ++g) {
      const bool within_reach = z < modes.reach[g];
      for (Index lane = 0; lane < group; lane += W) {
        const Index mode = g * group + lane;
        const Index at = g * group * D + lane;
        const auto r = simd::load<W>(modes.ratio + mode);
        const Panel running =
            Panel::load(input + mode, modes.groups * group) * simd::load<W>(modes.scale + mode) +
            Panel::stream(modes.running + at, group) * r;
        running.store(modes.running + at, group);
        const Panel entered = running.enter(plane + at, group, update);
        if (within_reach) {
          double* sum = modes.ends + (2 * g + 1) * group * D + lane;
          const auto power = simd::load<W>(modes.power + mode);
          (entered * power + Panel::load(sum, group)).store(sum, group);
          simd::store(modes.power + mode, power * r);
        } else {
          gram.add(entered);
        }
      }
    }
    return gram.total();
  });
}

void hand_over(ModeRange modes, const double* input, const RealTensor& fresh) {
  run_on_columns(modes.width, [=]<int W, int D>() GRAINSPEC_INLINE {
    using Panel = PanelRows<W, D>;
    for (Index mode = 0; mode < modes.groups * group; mode += W) {
      const Index first = mode / group * group * D;
      const Index lane = mode % group;
      const Panel running =
          Panel::load(input + mode, modes.groups * group) * simd::load<W>(modes.scale + mode) +
          Panel::load(modes.running + first + lane, group) * simd::load<W>(modes.ratio + mode);
      (running * fresh).store(modes.ends + 2 * first + lane, group);
    }
  });
}

RealTensor add_start(ModeRange modes, double* panel, Index planes, Index plane_doubles) {
  const Index farthest = std::min<Index>(planes, *std::max_element(modes.reach, modes.reach + modes.groups));
  return run_on_columns(modes.width, [=]<int W, int D>() GRAINSPEC_INLINE {
    using Panel = PanelRows<W, D>;
    GramSum<W, D> gram;
    for (Index z = 0; z < farthest; ++z)
      for (Index g = 0; g < modes.groups; ++g) {
        if (z >= modes.reach[g]) continue;
        for (Index lane = 0; lane < group; lane += W) {
          double* start = modes.ends + 2 * g * group * D + lane;
          double* at = panel + z * plane_doubles + g * group * D + lane;
          GRAINSPEC_UNROLL
          for (int c = 0; c < D; ++c) simd::prefetch(at + c * group, plane_doubles);
          const Panel added = Panel::load(start, group);
          const Panel sum = Panel::load(at, group) + added;
          sum.store(at, group);
          gram.add(sum);
          (added * simd::load<W>(modes.ratio + g * group + lane)).store(start, group);
        }
      }
    return gram.total();
  });
}

void recur_down(ModeRange modes, const double* plane, double* output) {
  run_on_columns(modes.width, [=]<int W, int D>() GRAINSPEC_INLINE {
    using Panel = PanelRows<W, D>;
    for (Index g = 0; g < modes.groups; ++g)
      for (Index lane = 0; lane < group; lane += W) {
        const Index mode = g * group + lane;
        const Index at = g * group * D + lane;
        const Panel running =
            plane == nullptr ? Panel::load(modes.ends + (2 * g + 1) * group * D + lane, group)
                             : Panel::stream(modes.running + at, group) * simd::load<W>(modes.ratio + mode) +
                                   Panel::stream(plane + at, group);
        running.store(modes.running + at, group);
        (running * simd::load<W>(modes.scale + mode)).store(output + mode, modes.groups * group);
      }
  });
}

void scan_slabs(ScanFactors factors, int width, Index groups, int slabs, int thick_slabs, double* ends) {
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

RealTensor mix_columns(double* panel, Index groups, Index run, int width, const RealTensor& matrix) {
  constexpr Index doubles_summed_at_once = 4096;  // Short sums round less.
  const Index groups_at_once = std::max<Index>(1, doubles_summed_at_once / run);
  return run_on_columns(width, [=]<int W, int D>() GRAINSPEC_INLINE {
    RealTensor total;
    for (Index first = 0; first < groups; first += groups_at_once) {
      GramSum<W, D> gram;
      for (Index g = first; g < std::min(groups, first + groups_at_once); ++g)
        for (double* at = panel + g * D * run; at < panel + (g * D + 1) * run; at += W) {
          const auto rows = PanelRows<W, D>::load(at, run) * matrix;
          rows.store(at, run);
          gram.add(rows);
        }
      total += gram.total();
    }
    return total;
  });
}

}  // namespace grainspec
