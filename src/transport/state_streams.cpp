#include "transport/state_streams.hpp"

namespace grainspec {

RegroupedStream::RegroupedStream(const Lattice& lattice, Slab own, int shares, Solver::ShareReader read)
    : own_(own), read_(std::move(read)), lattice_planes_(lattice.planes()) {
  for (int share = 0; share < shares; ++share) {
    const Slab slab = slab_of(lattice, share, shares);
    if (slab.begin <= own.begin && own.begin < slab.end) first_ = share;
    shares_.push_back({slab});
  }
}

void RegroupedStream::common_bytes(std::span<std::byte> bytes) {
  read_(first_, shares_[first_].offset, bytes);
  for (Share& share : shares_) share.offset += std::ssize(bytes);
}

void RegroupedStream::planes_of_bytes(Index plane_bytes,
                                      const std::function<void(const Piece<std::byte>&)>& visit) {
  int share = first_;
  Index position = own_.begin * plane_bytes;  // In the whole lattice.
  visit([&](std::span<std::byte> rest) {
    while (!rest.empty()) {
      while (position >= shares_.at(share).slab.end * plane_bytes) ++share;
      const Share& from = shares_[share];
      const Index count = std::min(std::ssize(rest), from.slab.end * plane_bytes - position);
      read_(share, from.offset + position - from.slab.begin * plane_bytes, rest.first(count));
      rest = rest.subspan(count);
      position += count;
    }
  });
  for (Share& each : shares_) each.offset += each.slab.planes() * plane_bytes;
}

void RegroupedStream::share_above(std::span<double> plane, const Addition& add) {
  for (int number = 0; number < std::ssize(shares_); ++number) {
    Share& share = shares_[number];
    const Index above = share.slab.end % lattice_planes_;
    if (share.slab.planes() > 0 && own_.begin <= above && above < own_.end) {
      read_(number, share.offset, std::as_writable_bytes(plane));
      add(above - own_.begin, plane);
    }
    share.offset += static_cast<Index>(plane.size_bytes());
  }
  std::fill(plane.begin(), plane.end(), 0.0);
}

}  // namespace grainspec
