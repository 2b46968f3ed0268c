#pragma once

#include <cstdint>

#include "lattice/columns.hpp"

/// The first-order recursions along z, for many plane modes at once. Modes come in groups that
/// fill the widest vector, and a panel holds a group's columns side by side.
namespace grainspec {

/// The recursions' own arrays, in the type that they run in.
template <class Sum>
struct Running {
  const Sum* ratio;  ///< r
  Sum* value;        ///< A panel: the recursion's last value.
  Sum* power;        ///< r^z
};

/// Consecutive groups of modes, and their share of the arrays that the recursions use.
///
/// A recursion gathers the rounding of 1 / (1 - |r|) planes. So the few groups that decay slowly run in
/// double whatever the panel's type, and the error in single precision does not grow with the lattice.
template <class Real>
struct ModeRange {
  int width;
  Index groups;
  const Real* scale;         ///< The transform's norm over g; 0 for padding.
  const int* reach;          ///< For each group, the z from which r^z is below rounding.
  const std::uint8_t* slow;  ///< For each group of a panel of floats, whether it runs in double.
  Running<double> wide;
  Running<float> narrow;
  double* ends;  ///< Two panels for each group, which SlabScan explains.
};

/// running = scale input + r running, which then enters `plane`. Within reach, adds r^z plane to the
/// second of the ends; beyond it the plane is final, and its Gram matrix is returned.
/// @param input [column][group][lane]
template <class Real>
RealTensor recur_up(ModeRange<Real> modes, Index z, const Real* input, Real* plane, const Update& update);
/// The same above the last plane: what the next slab must start from goes to the first of the ends.
template <class Real>
void hand_over(ModeRange<Real> modes, const Real* input, const RealTensor& fresh);

/// Adds r^z times the first of the ends to each plane within reach, and returns the Gram matrix of those.
template <class Real>
RealTensor add_start(ModeRange<Real> modes, Real* panel, Index planes, Index plane_numbers);

/// running = plane + r running, and output = scale running. A null plane starts from the second of the ends.
template <class Real>
void recur_down(ModeRange<Real> modes, const Real* plane, Real* output);

/// What the scan needs to know of each mode. A thin slab has m planes, and a thick one m + 1.
struct ScanFactors {
  const double* ratio;
  const double* thin_power;  ///< r^m
  const double* thin_norm;   ///< The sum of r^2z over z < m.
  const double* wrap;        ///< 1 / (1 - r^n), or 0 for a pinned mode.
  const double* pin;         ///< -1 / (the sum of r^2z over z < n) for a pinned mode, or 0.
};

/// Turns what each slab found into what it must start from. @param ends [slab][group][2][column][lane]
void scan_slabs(ScanFactors factors, int width, Index groups, Index group, int slabs, int thick_slabs,
                double* ends);

}  // namespace grainspec
