// The exact Euclidean feature transform, one direction after another: along a line, the squared distance to
// the nearest indexed site is the lower envelope of parabolas (Felzenszwalb and Huttenlocher). An indexed
// site hides all that lies behind it, so only the runs of holes need work.
#include "medium/formats/steps.hpp"

namespace grainspec::formats {
namespace {

constexpr std::uint32_t no_source = std::numeric_limits<std::uint32_t>::max();

/// Squared spacings relative to the finest, rounded so that ties break alike in any unit of length.
Vector3 weights_of(const Lattice& lattice) {
  double finest = std::numeric_limits<double>::infinity();
  for (int k = 0; k < 3; ++k)
    if (lattice.size[k] > 1) finest = std::min(finest, lattice.spacing[k]);
  Vector3 weights{};
  for (int k = 0; k < 3; ++k)
    if (lattice.size[k] > 1)
      weights[k] = std::pow(std::round(0x1p16 * (lattice.spacing[k] / finest)) / 0x1p16, 2);
  return weights;
}

class NearestSites {
 public:
  NearestSites(const Lattice& lattice, const std::vector<std::uint8_t>& indexed)
      : lattice_(lattice),
        weights_(weights_of(lattice)),
        indexed_(indexed),
        source_(indexed.size(), no_source) {
    Index stride = 1;
    for (int k = 0; k < 3; stride *= lattice.size[k++])
      if (lattice.size[k] > 1) sweep(k, stride);
  }

  [[nodiscard]] std::vector<std::uint32_t> take() { return std::move(source_); }

 private:
  struct Parabola {
    double position;
    double height;  ///< The squared distance to `source`, in squared steps along the line.
    double lowest_from;
    std::uint32_t source;
  };

  void sweep(int direction, Index stride) {
    const Index length = lattice_.size[direction];
    for (Index block = 0; block < lattice_.sites(); block += stride * length)
      for (Index position = 0; position < length; ++position)
        for (Index site = block + position * stride, end = site + stride; site < end; ++site)
          if (!indexed_[site] && (position == 0 || indexed_[site - stride]))
            solve_run(direction, stride, site - position * stride, position);
  }

  void solve_run(int direction, Index stride, Index line_start, Index first) {
    envelope_.clear();
    const auto site_at = [=](Index position) { return line_start + position * stride; };
    if (first > 0) add(first - 1, 0, site_at(first - 1));
    Index end = first;
    for (; end < lattice_.size[direction] && !indexed_[site_at(end)]; ++end)
      if (const std::uint32_t source = source_[site_at(end)]; source != no_source)
        add(end, squared_distance(site_at(end), source) / weights_[direction], source);
    if (end < lattice_.size[direction]) add(end, 0, site_at(end));
    std::size_t lowest = 0;
    for (Index position = first; position < end && !envelope_.empty(); ++position) {
      while (lowest + 1 < envelope_.size() && envelope_[lowest + 1].lowest_from < position) ++lowest;
      source_[site_at(position)] = envelope_[lowest].source;
    }
  }

  void add(double position, double height, std::uint32_t source) {
    double from = -std::numeric_limits<double>::infinity();
    while (!envelope_.empty()) {
      const Parabola& last = envelope_.back();
      from = (position + last.position + (height - last.height) / (position - last.position)) / 2;
      if (from > last.lowest_from) break;
      envelope_.pop_back();
    }
    envelope_.push_back({position, height, from, source});
  }

  [[nodiscard]] double squared_distance(Index one, Index other) const {
    const auto a = lattice_.coordinates(one), b = lattice_.coordinates(other);
    double sum = 0;
    for (int k = 0; k < 3; ++k) sum += weights_[k] * static_cast<double>((a[k] - b[k]) * (a[k] - b[k]));
    return sum;
  }

  const Lattice& lattice_;
  Vector3 weights_;
  const std::vector<std::uint8_t>& indexed_;
  std::vector<std::uint32_t> source_;  ///< At each hole, the nearest indexed site found so far.
  std::vector<Parabola> envelope_;
};

}  // namespace

std::vector<std::uint32_t> nearest_indexed(const Lattice& lattice, const std::vector<std::uint8_t>& indexed) {
  return NearestSites(lattice, indexed).take();
}

}  // namespace grainspec::formats
