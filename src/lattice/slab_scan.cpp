#include "lattice/slab_scan.hpp"

#include <climits>
#include <cmath>

#include "base/time_shares.hpp"
#include "grainspec/base/mpi.hpp"
#include "lattice/recursions.hpp"

namespace grainspec {
namespace {

/// 1 - r^count, without cancellation.
double one_minus_power(double r, Index count) {
  if (count == 0) return 0;
  const double shortfall = -std::expm1(static_cast<double>(count) * std::log(std::abs(r)));
  return r < 0 && count % 2 == 1 ? 2 - shortfall : shortfall;
}

/// The sum of r^2z over z < count.
double squared_norm(double r, Index count) {
  return std::abs(r) == 1 ? static_cast<double>(count) : one_minus_power(r, 2 * count) / ((1 - r) * (1 + r));
}

}  // namespace

SlabScan::SlabScan(const AlignedArray& ratio, Index group, int width, Index planes, bool pinned,
                   MPI_Comm comm)
    : comm_(comm),
      slabs_(size_of(comm)),
      thick_slabs_(static_cast<int>(planes % slabs_)),
      width_(width),
      group_(group),
      groups_((ratio.size() / group + slabs_ - 1) / slabs_),
      ends_(slabs_ * groups_ * 2 * width * group),
      gathered_(slabs_ > 1 ? ends_.size() : 0),
      ratio_(groups_ * group),
      thin_power_(ratio_.size()),
      thin_norm_(ratio_.size()),
      wrap_(ratio_.size()),
      pin_(ratio_.size()) {
  if (slabs_ > 1 && ends_.size() / slabs_ > INT_MAX) throw Failure("a plane is too large for MPI's counts");
  const Index first = rank_of(comm) * ratio_.size();
  const Index thin = planes / slabs_;
  for (Index i = 0; i < std::min(ratio_.size(), ratio.size() - first); ++i) {
    const double r = ratio_[i] = ratio[first + i];
    thin_power_[i] = std::pow(r, static_cast<double>(thin));
    thin_norm_[i] = squared_norm(r, thin);
    if (pinned || is_singular(r, planes))
      pin_[i] = -1 / squared_norm(r, planes);
    else
      wrap_[i] = 1 / one_minus_power(r, planes);
  }
}

void SlabScan::exchange() {
  const ScanFactors factors{ratio_.data(), thin_power_.data(), thin_norm_.data(), wrap_.data(), pin_.data()};
  if (slabs_ == 1) return scan_slabs(factors, width_, groups_, group_, slabs_, thick_slabs_, ends_.data());
  const auto count = static_cast<int>(ends_.size() / slabs_);
  const auto send = [&](AlignedArray& from, AlignedArray& to) {
    const Timed timed(Activity::communication);
    MPI_Alltoall(from.data(), count, MPI_DOUBLE, to.data(), count, MPI_DOUBLE, comm_);
  };
  send(ends_, gathered_);
  scan_slabs(factors, width_, groups_, group_, slabs_, thick_slabs_, gathered_.data());
  send(gathered_, ends_);
}

}  // namespace grainspec
