#include "grainspec/transport/bounds.hpp"

#include <numbers>

#include "grainspec/base/error.hpp"
#include "grainspec/base/numbers.hpp"

// With r = sigma1 / sigma2, every f = sigma*_kk / sigma2 lies in the widest lens, whose corners are 1 and r.
// A mass m gives f = (m r + (1 - m) g) / (m + (1 - m) g), where g is a function of the same kind, of mass
// mu^1 / (m (1 - m)). That Moebius map takes lenses to lenses, and nothing in it cancels at high contrast.
namespace grainspec {
namespace {

/// What a sum over millions of atoms may be off by.
constexpr double moment_rounding = 1e-9;

Complex ratio_of(const Material& material) {
  validate(material);
  return material.sigma1 / material.sigma2;
}

double checked_mass(double mass) {
  if (!(mass >= -moment_rounding && mass <= 1 + moment_rounding))
    throw InputError("the mass " + format_number(mass) + " is outside [0, 1]; it is the mean of n_k^2");
  return std::clamp(mass, 0.0, 1.0);
}

/// One arc is the line of arithmetic means, the other the circle of harmonic means, which passes through 0.
Lens widest_lens(Complex ratio) { return {.corners = {1.0, ratio}, .angles = {0, -std::arg(ratio)}}; }

/// The lens of f, from that of g.
Lens with_mass(Lens lens, Complex ratio, double mass) {
  double turn = 0;
  for (const int end : {0, 1}) {
    const Complex rest = (1 - mass) * lens.corners[end];
    turn = std::arg(mass + rest) - turn;
    lens.corners[end] = (mass * ratio + rest) / (mass + rest);
  }
  for (double& angle : lens.angles) angle += turn;
  return lens;
}

Lens scaled(Lens lens, Complex factor) {
  for (Complex& corner : lens.corners) corner *= factor;
  return lens;
}

/// sin(share angle) / sin(angle)
double sine_share(double share, double angle) {
  return angle == 0 ? share : std::sin(share * angle) / std::sin(angle);
}

/// The points v with arg((v - from) / (to - v)) = angle.
struct Arc {
  Complex from;
  Complex to;
  double angle;

  /// The point at `share` of the length, measured from the nearer end so that a tiny corner keeps its digits.
  [[nodiscard]] Complex at(double share) const {
    if (share > 0.5) return Arc{to, from, -angle}.at(1 - share);
    return from + (to - from) * std::polar(sine_share(share, angle), (1 - share) * angle);
  }
};

/// Each arc starts where the last one ends.
using Outline = std::vector<Arc>;

Outline outline_of(const Lens& lens) {
  return {{lens.corners[0], lens.corners[1], lens.angles[0]},
          {lens.corners[1], lens.corners[0], -lens.angles[1]}};
}

/// The outer arc of each end's lens, joined by the paths of the harmonic and the arithmetic mean.
Outline outline_of(const Material& material, Interval masses) {
  const Arc low = outline_of(bounding_lens(material, masses.low))[1];
  const Arc high = outline_of(bounding_lens(material, masses.high))[0];
  if (masses.low > masses.high) throw InputError("the range of masses ends below its start");
  return {high, {high.to, low.from, std::arg(high.to / low.from)}, low, {low.to, high.from, 0}};
}

std::vector<Complex> sample(const Outline& outline, int points_per_arc) {
  std::vector<Complex> points;
  for (const Arc& arc : outline)
    for (int i = 0; i < points_per_arc; ++i)
      points.push_back(arc.at(static_cast<double>(i) / points_per_arc));
  points.push_back(outline[0].from);
  return points;
}

void widen(Interval& interval, double value) {
  interval = {std::min(interval.low, value), std::max(interval.high, value)};
}

Extent extent_of(const Outline& outline) {
  const Complex start = outline[0].from;
  Extent box{{start.real(), start.real()}, {start.imag(), start.imag()}};
  for (const Arc& arc : outline)
    for (int quarter = -4; quarter <= 4; ++quarter) {
      // The tangent's direction is arg(to - from) + (1 - 2 share) angle. Extremes lie where it is on an axis.
      const double turn = quarter * std::numbers::pi / 2 - std::arg(arc.to - arc.from);
      const Complex point = arc.at(std::abs(turn) < std::abs(arc.angle) ? (1 - turn / arc.angle) / 2 : 0);
      widen(box.real, point.real());
      widen(box.imaginary, point.imag());
    }
  return box;
}

}  // namespace

Lens bounding_lens(const Material& material, double mass) {
  const Complex ratio = ratio_of(material);
  return scaled(with_mass(widest_lens(ratio), ratio, checked_mass(mass)), material.sigma2);
}

Lens bounding_lens(const Material& material, double mass, double moment) {
  const Complex ratio = ratio_of(material);
  mass = checked_mass(mass);
  const double most = mass * (1 - mass);
  if (!(moment >= -moment_rounding && moment <= most + moment_rounding))
    throw InputError("no polycrystal has the first moment " + format_number(moment) +
                     "; it lies between 0 and mass (1 - mass) = " + format_number(most, 10));
  const double inner_mass = most > 0 ? std::clamp(moment / most, 0.0, 1.0) : 0;
  return scaled(with_mass(with_mass(widest_lens(ratio), ratio, inner_mass), ratio, mass), material.sigma2);
}

bool holds(const Lens& lens, Complex value, double slack) {
  const auto [from, to] = lens.corners;
  if (std::abs(value - from) <= slack || std::abs(value - to) <= slack) return true;
  if (from == to) return false;
  const Complex odds = (value - from) / (to - value);
  if ((std::arg(odds) - lens.angles[0]) * (std::arg(odds) - lens.angles[1]) <= 0) return true;
  // The circles of constant |odds| cross both arcs at right angles, so they lead to the nearest points.
  return std::any_of(lens.angles.begin(), lens.angles.end(), [&](double angle) {
    const Complex on_edge = std::polar(std::abs(odds), angle);
    return std::abs((lens.corners[0] + lens.corners[1] * on_edge) / (1.0 + on_edge) - value) <= slack;
  });
}

Extent extent(const Lens& lens) { return extent_of(outline_of(lens)); }

Extent extent(const Material& material, Interval masses) { return extent_of(outline_of(material, masses)); }

std::vector<Complex> boundary(const Lens& lens, int points_per_arc) {
  return sample(outline_of(lens), points_per_arc);
}

std::vector<Complex> boundary(const Material& material, Interval masses, int points_per_arc) {
  return sample(outline_of(material, masses), points_per_arc);
}

std::optional<Interval> mass_bounds(const Material& material, Complex measured) {
  const Complex ratio = ratio_of(material);
  const double slack = 1e-12 * std::abs(measured);  // Rounding in a computed value.
  const Complex above = measured - material.sigma2;
  const Complex below = material.sigma1 - measured;
  if (std::abs(above) <= slack || std::abs(below) <= slack)
    return Interval{std::abs(above) <= slack ? 0.0 : 1.0, std::abs(below) <= slack ? 1.0 : 0.0};

  // g = (below / above) m / (1 - m) runs along a ray, which crosses the widest lens from arc to arc.
  const Complex ray = below / above;
  const double opening = std::arg(ratio);
  const double blur = slack / std::abs(above) + slack / std::abs(below);
  const double first = std::max(std::arg(ray) - blur, std::min(opening, 0.0));
  const double last = std::min(std::arg(ray) + blur, std::max(opening, 0.0));
  if (!(first <= last)) return std::nullopt;

  Interval masses{1, 0};
  for (const double share : {opening == 0 ? 0 : first / opening, opening == 0 ? 1 : last / opening}) {
    const double near = sine_share(1 - share, opening);
    const double far = sine_share(share, opening);
    for (const double radius : {1 / (near + far / std::abs(ratio)), near + far * std::abs(ratio)})
      widen(masses, radius / (radius + std::abs(ray)));
  }
  return masses;
}

std::array<RealTensor, 2> moments_of_mu(MeasureKind kind, int dim, const RealTensor& mass,
                                        const RealTensor& moment) {
  const RealTensor rest = RealTensor::identity(dim) - mass;
  return {kind == MeasureKind::mu || kind == MeasureKind::kappa ? mass : rest,
          kind == MeasureKind::mu || kind == MeasureKind::alpha ? moment : mass * rest - moment};
}

}  // namespace grainspec
