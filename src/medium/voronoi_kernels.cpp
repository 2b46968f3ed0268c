#include "medium/voronoi_kernels.hpp"

#include <bit>
#include <limits>
#include <span>

#include "base/simd.hpp"

namespace grainspec {
namespace {

constexpr double far = std::numeric_limits<double>::infinity();
constexpr int patch_rows = 4;

/// Copies to `kept` the candidates that beat, somewhere in `box`, the one that is nearest at its centre.
/// The difference of two is linear, so it is least at a corner. Returns their count.
GRAINSPEC_INLINE inline std::size_t prune(std::span<const Candidate> candidates, const Box& box, double slack,
                                          Candidate* kept) {
  Vector3 centre{};
  Vector3 half{};
  for (int k = 0; k < 3; ++k) {
    half[k] = 0.5 * static_cast<double>(box.length(k) - 1);
    centre[k] = static_cast<double>(box.begin[k]) + half[k];
  }
  const auto at_centre = [centre](const Candidate& c) GRAINSPEC_INLINE {
    return c.offset + c.slope[0] * centre[0] + c.slope[1] * centre[1] + c.slope[2] * centre[2];
  };
  double least = far;
  std::size_t nearest = 0;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const double distance = at_centre(candidates[i]);
    nearest = distance < least ? i : nearest;
    least = std::min(least, distance);
  }
  const Vector3 slope = candidates[nearest].slope;
  std::size_t count = 0;
  // The tests go into a mask first: a copy whose place hangs on each test would hold up the next.
  for (std::size_t first = 0; first < candidates.size(); first += 64) {
    std::uint64_t mask = 0;
    for (std::size_t i = std::min(first + 64, candidates.size()); i-- > first;) {
      double lowest = at_centre(candidates[i]);
      for (int k = 0; k < 3; ++k) lowest -= half[k] * std::abs(candidates[i].slope[k] - slope[k]);
      mask = 2 * mask + (lowest <= least + slack ? 1 : 0);
    }
    for (; mask != 0; mask &= mask - 1) kept[count++] = candidates[first + std::countr_zero(mask)];
  }
  return count;
}

/// Tries every candidate on the part of `box` that lies in a patch of W by patch_rows sites from (x, y, z).
template <int W>
GRAINSPEC_INLINE inline void search_patch(std::span<const Candidate> candidates, const Box& box, Index x,
                                          Index y, Index z, const EntryArray& entries) {
  using Pack = simd::Pack<W>;
  using Integers = decltype(Pack{} < Pack{});
  Pack xs{};
  for (int lane = 0; lane < W; ++lane) xs[lane] = lane;
  xs += static_cast<double>(x);
  Pack least[patch_rows];
  Integers winner[patch_rows]{};
  for (Pack& pack : least) pack = Pack{} + far;
  for (const Candidate& candidate : candidates) {
    Pack distance =
        candidate.slope[0] * xs + (candidate.offset + candidate.slope[1] * static_cast<double>(y) +
                                   candidate.slope[2] * static_cast<double>(z));
    const Integers entry = Integers{} + candidate.entry;
    for (int row = 0; row < patch_rows; ++row) {
      winner[row] = distance < least[row] ? entry : winner[row];
      least[row] = least[row] < distance ? least[row] : distance;
      distance += candidate.slope[1];
    }
  }
  const Index lanes = box.end[0] - x;
  for (int row = 0; row < patch_rows; ++row) {
    if (y + row < box.begin[1] || y + row >= box.end[1]) continue;
    std::uint32_t* sites = entries.at(x, y + row, z);
    for (int lane = 0; lane < W; ++lane)
      if (lanes >= W || lane < lanes) sites[lane] = static_cast<std::uint32_t>(winner[row][lane]);
  }
}

template <int W>
GRAINSPEC_INLINE inline void search(std::span<const Candidate> candidates, const Box& box,
                                    const EntryArray& entries) {
  for (Index z = box.begin[2]; z < box.end[2]; ++z)
    if (candidates.size() == 1) {
      for (Index y = box.begin[1]; y < box.end[1]; ++y)
        std::fill_n(entries.at(box.begin[0], y, z), box.length(0),
                    static_cast<std::uint32_t>(candidates[0].entry));
    } else {
      // Patches start at the same rows however the box was cut, and so round in the same way.
      for (Index y = box.begin[1] / patch_rows * patch_rows; y < box.end[1]; y += patch_rows)
        for (Index x = box.begin[0]; x < box.end[0]; x += W)
          search_patch<W>(candidates, box, x, y, z, entries);
    }
}

struct Subdivision {
  std::vector<Candidate>& stack;  ///< Each box's candidates follow those of the box that it is half of.
  Vector3 spacing;
  double slack;
  EntryArray entries;

  void label(const Box& box, std::size_t begin, std::size_t end) const {
    constexpr Index cheap_search = 4096;  // Sites times candidates.
    if (stack.size() < end + (end - begin)) stack.resize(2 * end);
    Candidate* kept = stack.data() + end;
    std::size_t count = 0;
    bool done = false;
    simd::run([&]<int W>() GRAINSPEC_INLINE {
      count = prune({stack.data() + begin, kept}, box, slack, kept);
      done = count == 1 || box.sites() == 1 || box.sites() <= cheap_search / static_cast<Index>(count);
      if (done) search<W>({kept, count}, box, EntryArray(entries));
    });
    if (done) return;
    const int side = longest_side(box);
    Box lower = box;
    Box upper = box;
    // Powers of two fill the vectors.
    lower.end[side] = upper.begin[side] =
        box.begin[side] +
        static_cast<Index>(std::bit_floor(static_cast<std::uint64_t>(box.length(side) - 1)));
    label(lower, end, end + count);
    label(upper, end, end + count);
  }

  /// Of equal sides the last, which keeps the rows long.
  [[nodiscard]] int longest_side(const Box& box) const {
    const auto extent = [&](int k) { return static_cast<double>(box.length(k) - 1) * spacing[k]; };
    int side = 2;
    for (const int k : {1, 0})
      if (extent(k) > extent(side)) side = k;
    return side;
  }
};

}  // namespace

void label_nearest(std::vector<Candidate>& candidates, std::size_t count, const Box& box,
                   const Vector3& spacing, double slack, const EntryArray& entries) {
  Subdivision{candidates, spacing, slack, entries}.label(box, 0, count);
}

}  // namespace grainspec
