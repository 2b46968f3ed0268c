// grainspec.solve() on an array, against the library called from C++.
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"
#include "grainspec/transport/solver.hpp"
#include "process.hpp"

namespace grainspec::benchmark {
namespace {

#ifdef GRAINSPEC_MODULE_PYTHON
constexpr std::string_view interpreter = GRAINSPEC_MODULE_PYTHON;
#else
constexpr std::string_view interpreter;
#endif

/// Prints the least time of a call.
constexpr const char* script = R"(
import sys, timeit
folder, side, calls = sys.argv[1:]
sys.path.insert(0, folder)
import grainspec
axis = grainspec.read_medium(voronoi=64, size=int(side)).axis
solve = lambda: grainspec.solve(axis, method="lanczos", bins=0, quiet=True)
print(min(timeit.repeat(solve, number=1, repeat=int(calls))))
)";

}  // namespace

/// With no histogram, the solve is at its shortest and the module's share at its largest.
void from_python(const Settings& settings) {
  if (interpreter.empty()) return;
  const Index side = settings.pick(64, 8);
  const int calls = settings.pick(4, 1);
  const auto in_python = [&] {
    const Path folder = settings.program.parent_path().parent_path() / "python";
    const std::string output = Process(settings, 0,
                                       {std::string(interpreter), "-B", "-c", script, folder,
                                        std::to_string(side), std::to_string(calls)})
                                   .wait();
    if (const auto seconds = parse_real(trim(output))) return *seconds;
    throw Failure("Python printed no time: " + output);
  };
  MediumSource source(voronoi(3, 64, side));
  const Medium& medium = source.realize(0, slab_of(source.lattice()));
  const auto solve = [&] {
    Solver solver(source.lattice(), Material{}, {.method = Method::lanczos, .bins = 0});
    static_cast<void>(solver.solve(medium));
  };
  const auto in_library = [&] { return best_of(calls, {[&] { return seconds_of(solve); }})[0]; };
  const std::vector<double> best = best_of(settings.pick(3, 1), {in_python, in_library});
  report("Python's solve / the library, " + size_text(source.lattice()), best[0] / best[1], "x",
         {Target::at_most, 1.1}, rounded(1e3 * best[0]) + " and " + rounded(1e3 * best[1]) + " ms");
}

}  // namespace grainspec::benchmark
