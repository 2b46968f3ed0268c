#pragma once

#include "lattice/columns.hpp"

/// The first-order recursions along z, for many plane modes at once. Modes come in groups of
/// simd::widest, and a panel holds a group's columns side by side.
namespace grainspec {

/// Consecutive groups of modes, and their share of the arrays that the recursions use.
struct ModeRange {
  int width;
  Index groups;
  const double* ratio;  ///< r
  const double* scale;  ///< The transform's norm over g; 0 for padding.
  const int* reach;     ///< For each group, the z from which r^z is below rounding.
  double* running;      ///< A panel: the recursion's last value.
  double* power;        ///< r^z
  double* ends;         ///< Two panels for each group, which SlabScan explains.
};

/// running = scale input + r running, which then enters `plane`. Within reach, adds r^z plane to the
/// second of the ends; beyond it the plane is final, and its Gram matrix is returned.
/// @param input [column][groups * simd::widest]
RealTensor recur_up(ModeRange modes, Index z, const double* input, double* plane, const Update& update);
/// The same above the last plane: what the next slab must start from goes to the first of the ends.
void hand_over(ModeRange modes, const double* input, const RealTensor& fresh);

/// Adds r^z times the first of the ends to each plane within reach, and returns the Gram matrix of those.
RealTensor add_start(ModeRange modes, double* panel, Index planes, Index plane_doubles);

/// running = plane + r running, and output = scale running. A null plane starts from the second of the ends.
void recur_down(ModeRange modes, const double* plane, double* output);

/// What the scan needs to know of each mode. A thin slab has m planes, and a thick one m + 1.
struct ScanFactors {
  const double* ratio;
  const double* thin_power;  ///< r^m
  const double* thin_norm;   ///< The sum of r^2z over z < m.
  const double* wrap;        ///< 1 / (1 - r^n), or 0 for a pinned mode.
  const double* pin;         ///< -1 / (the sum of r^2z over z < n) for a pinned mode, or 0.
};

/// Turns what each slab found into what it must start from. @param ends [slab][group][2][column][lane]
void scan_slabs(ScanFactors factors, int width, Index groups, int slabs, int thick_slabs, double* ends);

}  // namespace grainspec
