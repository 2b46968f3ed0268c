// One kind of step against another: awkward sizes, Dirichlet conditions and single precision.
#include "benchmark.hpp"

namespace grainspec::benchmark {
namespace {

using Size = std::array<Index, 3>;

/// A solver at work on a cell of 64 Voronoi grains.
class Steps {
 public:
  Steps(const Size& size, SolverOptions options)
      : source_(cell(size)), solver_(source_.lattice(), {}, with_lanczos(std::move(options))) {}

  [[nodiscard]] std::string name() const { return size_text(source_.lattice()); }
  /// For a site and a step.
  [[nodiscard]] double nanoseconds() {
    const Index sites = source_.lattice().sites();
    const auto steps = static_cast<int>(std::clamp<Index>(4'000'000 / sites, 3, 30));
    solver_.begin(source_.realize(0, solver_.slab()));
    return 1e9 * step_seconds(solver_, steps) / static_cast<double>(sites);
  }

 private:
  static MediumOptions cell(const Size& size) {
    MediumOptions options = voronoi(3, 64, 1);
    options.size = size;
    return options;
  }
  static SolverOptions with_lanczos(SolverOptions options) {
    options.method = Method::lanczos;
    return options;
  }

  MediumSource source_;
  Solver solver_;
};

void compare(const Settings& settings, const std::string& work, Steps& one, Steps& other, Target target) {
  const std::vector<double> best =
      best_of(settings.pick(9, 1), {[&] { return one.nanoseconds(); }, [&] { return other.nanoseconds(); }});
  report(work, best[0] / best[1], "x", target, rounded(best[0]) + " and " + rounded(best[1]) + " ns a site");
}

}  // namespace

void kinds_of_step(const Settings& settings) {
  using Pairs = std::vector<std::pair<Size, Size>>;
  const Pairs sizes{{{97, 97, 97}, {100, 100, 100}},
                    {{167, 137, 1}, {160, 144, 1}},
                    {{201, 101, 53}, {200, 100, 50}},
                    {{1021, 769, 1}, {1024, 768, 1}}};
  for (const auto& [prime, smooth] : settings.pick(sizes, Pairs{{{17, 17, 7}, {16, 16, 8}}})) {
    Steps awkward(prime, {}), round(smooth, {});
    compare(settings, "a site and step, " + awkward.name() + " / " + round.name(), awkward, round,
            {Target::at_most, 2});
  }

  const Index side = settings.pick(128, 12);
  const Size cube{side, side, side};
  Steps usual(cube, {});
  Steps dirichlet(cube, {.discretisation = {.boundary = Boundary::dirichlet}});
  Steps single(cube, {.tolerance = 1e-5, .precision = Precision::float32});
  compare(settings, "a step, dirichlet / periodic, " + usual.name(), dirichlet, usual,
          {Target::at_most, 1.3});
  compare(settings, "a step, double / single, " + usual.name(), usual, single, {Target::at_least, 1.6});
}

}  // namespace grainspec::benchmark
