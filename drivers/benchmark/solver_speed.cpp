// The solver in this process, against LAPACK and FFTW.
#include "base/aligned_array.hpp"
#include "base/fft.hpp"
#include "benchmark.hpp"
#include "grainspec/spectral/exact.hpp"
#include "grainspec/transport/solver.hpp"

extern "C" void dsyevd_(const char* job, const char* triangle, const int* n, double* a, const int* lda,
                        double* values, double* work, const int* work_size, int* integers,
                        const int* integers_size, int* info, std::size_t job_length,
                        std::size_t triangle_length);

namespace grainspec::benchmark {
namespace {

/// The paper's method: every eigenpair of the block. Forming it, and the work space, are not counted.
double dsyevd_seconds(const Medium& medium) {
  std::vector<double> block = dense_block(medium);
  const auto n = static_cast<int>(medium.lattice.sites());
  const int work_size = 1 + 6 * n + 2 * n * n;
  const int integers_size = 3 + 5 * n;
  std::vector<double> values(n), work(work_size);
  std::vector<int> integers(integers_size);
  int info = 0;
  const double seconds = seconds_of([&] {
    dsyevd_("V", "L", &n, block.data(), &n, values.data(), work.data(), &work_size, integers.data(),
            &integers_size, &info, 1, 1);
  });
  if (info != 0) throw Failure("dsyevd failed");
  return seconds;
}

/// Whole realizations, one after another: the medium, the steps, the atoms, the histogram and the moments.
class Realizations {
 public:
  Realizations(const MediumOptions& medium, const SolverOptions& options)
      : source_(medium), solver_(source_.lattice(), {}, options) {}

  [[nodiscard]] const Medium& first() { return source_.realize(0, solver_.slab()); }
  /// The mean over the first `count`.
  [[nodiscard]] double seconds_each(int count) {
    const auto solve_all = [&] {
      for (int index = 0; index < count; ++index) {
        const Solution solution = solver_.solve(source_.realize(index, solver_.slab()));
        if (!solution.converged) throw Failure("a realization did not converge");
        for (const SolvedMeasure& solved : solution.measures) static_cast<void>(moments(solved.measure));
      }
    };
    return seconds_of(solve_all) / count;
  }

 private:
  MediumSource source_;
  Solver solver_;
};

/// A real transform of the whole lattice and its inverse, planned by FFTW_MEASURE.
class BareFft {
 public:
  BareFft(const Lattice& lattice, bool in_place)
      : modes_(lattice.sites() / lattice.size[0] * (lattice.size[0] + 2)),
        sites_(in_place ? 0 : lattice.sites()) {
    const std::vector<int> shape(lattice.size.rend() - lattice.dim, lattice.size.rend());
    double* real = in_place ? modes_.data() : sites_.data();
    auto* complex = reinterpret_cast<fftw_complex*>(modes_.data());
    forward_.reset(fftw_plan_dft_r2c(lattice.dim, shape.data(), real, complex, FFTW_MEASURE));
    backward_.reset(fftw_plan_dft_c2r(lattice.dim, shape.data(), complex, real, FFTW_MEASURE));
    fftw_forget_wisdom();  // The solver's own plans must not profit from it.
    modes_.fill(0);
    sites_.fill(0);
  }
  [[nodiscard]] double seconds_each(int count) const {
    const auto pairs = [&] {
      for (int pair = 0; pair < count; ++pair) {
        fftw_execute(forward_.get());
        fftw_execute(backward_.get());
      }
    };
    return seconds_of(pairs) / count;
  }

 private:
  AlignedArray modes_, sites_;
  FftwPlanOwner forward_, backward_;
};

double step_seconds(Solver& solver, const Medium& medium, int steps) {
  solver.begin(medium);
  return benchmark::step_seconds(solver, steps);
}

/// Returns the nanoseconds for each site and step, for each scheme.
std::array<double, 2> compare_steps(const Settings& settings, int dim, Index side) {
  MediumSource source(voronoi(dim, 64, side));
  const Lattice& lattice = source.lattice();
  const Medium& medium = source.realize(0, slab_of(lattice));
  const int count =
      static_cast<int>(std::clamp<Index>(4'000'000 / lattice.sites(), 2, settings.pick(100, 2)));
  const BareFft in_place(lattice, true), out_of_place(lattice, false);
  SolverOptions options{.method = Method::lanczos, .fft_plan = settings.fft_plan};
  Solver forward(lattice, {}, options);
  options.discretisation.scheme = Scheme::rotated;
  Solver rotated(lattice, {}, options);
  const std::vector<double> best =
      best_of(settings.pick(7, 1), {[&] { return step_seconds(forward, medium, count); },
                                    [&] { return step_seconds(rotated, medium, count); },
                                    [&] { return in_place.seconds_each(count); },
                                    [&] { return out_of_place.seconds_each(count); }});
  const double a_site = 1e9 / static_cast<double>(lattice.sites());
  const double pairs = dim * std::min(best[2], best[3]);
  for (const Scheme scheme : {Scheme::forward, Scheme::rotated}) {
    const double step = best[static_cast<int>(scheme)];
    report("step / bare FFT pairs, " + size_text(lattice) + ", " + name_of(scheme), step / pairs, "x",
           {Target::at_most, 1.4}, rounded(step * a_site) + " and " + rounded(pairs * a_site) + " ns a site");
  }
  return {best[0] * a_site, best[1] * a_site};
}

}  // namespace

void against_dense(const Settings& settings) {
  for (const auto& [medium, target] : {std::pair{checkerboard(3, 4, settings.pick(4, 2)), 500.0},
                                       {checkerboard(2, 3, settings.pick(25, 5)), 1200.0}}) {
    Realizations lanczos(medium, {.method = Method::lanczos});
    const double each =
        best_of(settings.pick(5, 1), {[&] { return lanczos.seconds_each(settings.pick(20, 1)); }})[0];
    const double dense = dsyevd_seconds(lanczos.first());
    report("dsyevd / whole realization, " + size_text(lanczos.first().lattice), dense / each, "x",
           {Target::at_least, target}, rounded(dense) + " s and " + rounded(1e3 * each) + " ms");
  }
  Realizations exact(checkerboard(3, 4, settings.pick(4, 1)), {.method = Method::exact});
  const std::vector<double> best =
      best_of(settings.pick(2, 1),
              {[&] { return exact.seconds_each(1); }, [&] { return dsyevd_seconds(exact.first()); }});
  report("exact / dsyevd, " + std::to_string(exact.first().local_sites()) + " rows", best[0] / best[1], "x",
         {Target::at_most, 0.9}, rounded(best[0]) + " and " + rounded(best[1]) + " s");
}

void against_fft(const Settings& settings) {
  const Index small = settings.pick(64, 8), large = settings.pick(256, 16);
  if (!settings.quick) compare_steps(settings, 3, 30);
  const std::array<double, 2> cached = compare_steps(settings, 3, small);
  if (!settings.quick) compare_steps(settings, 3, 128);
  const std::array<double, 2> streamed = compare_steps(settings, 3, large);
  compare_steps(settings, 2, settings.pick(1024, 32));
  for (const Scheme scheme : {Scheme::forward, Scheme::rotated}) {
    const auto i = static_cast<int>(scheme);
    report("time a site and step, " + std::to_string(large) + "^3 / " + std::to_string(small) + "^3, " +
               name_of(scheme),
           streamed[i] / cached[i], "x", {Target::at_most, 1.5},
           rounded(streamed[i]) + " and " + rounded(cached[i]) + " ns");
  }
}

void all_measures(const Settings& settings) {
  for (const auto& [grain_size, target] : {std::pair{4, 1.6}, {16, 1.05}}) {
    const MediumOptions medium = checkerboard(3, 4, settings.pick(grain_size, 2));
    Realizations mu(medium, {.method = Method::lanczos});
    Realizations all(medium, {.method = Method::lanczos,
                              .measures = {all_measure_kinds.begin(), all_measure_kinds.end()}});
    const int count = settings.pick(grain_size == 4 ? 20 : 1, 1);
    const std::vector<double> best = best_of(settings.pick(7, 1), {[&] { return all.seconds_each(count); },
                                                                   [&] { return mu.seconds_each(count); }});
    report("all measures / mu alone, " + size_text(mu.first().lattice), best[0] / best[1], "x",
           {Target::at_most, target}, rounded(1e3 * best[0]) + " and " + rounded(1e3 * best[1]) + " ms");
  }
}

}  // namespace grainspec::benchmark
