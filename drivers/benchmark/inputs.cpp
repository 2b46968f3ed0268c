// Reading maps, and generating Voronoi media.
#include <cstdio>
#include <fstream>
#include <random>

#include "grainspec/base/memory.hpp"
#include "grainspec/transport/solver.hpp"
#include "process.hpp"

namespace grainspec::benchmark {
namespace {

/// A square map in which every point has its own angles, as in a measured one.
void write_map(const Path& path, int side) {
  const bool ang = path.extension() == ".ang";
  std::ofstream file(path);
  if (ang)
    file << "# Phase 1\n# MaterialName Titanium\n# Symmetry 62\n# GRID: SqrGrid\n# XSTEP: 0.5\n# YSTEP: 0.5\n"
         << "# NCOLS_ODD: " << side << "\n# NCOLS_EVEN: " << side << "\n# NROWS: " << side << '\n';
  else
    file << "Channel Text File\nJobMode\tGrid\nXCells\t" << side << "\nYCells\t" << side
         << "\nXStep\t0.5\nYStep\t0.5\nPhases\t1\n2.95;2.95;4.68\t90;90;120\tTitanium\t9\t194\n"
            "Phase\tX\tY\tBands\tError\tEuler1\tEuler2\tEuler3\tMAD\tBC\tBS\n";
  std::mt19937 generator(side);
  std::uniform_real_distribution angle(0.0, ang ? 3.14 : 180.0);
  std::array<char, 128> line{};
  for (int y = 0; y < side; ++y)
    for (int x = 0; x < side; ++x) {
      const double first = 2 * angle(generator), second = angle(generator), third = 2 * angle(generator);
      file.write(line.data(), ang ? std::snprintf(line.data(), line.size(),
                                                  "%9.5f %9.5f %9.5f %12.5f %12.5f 1523.4 0.871 1\n", first,
                                                  second, third, x / 2.0, y / 2.0)
                                  : std::snprintf(line.data(), line.size(),
                                                  "1\t%.4f\t%.4f\t8\t0\t%.3f\t%.3f\t%.3f\t0.4512\t141\t178\n",
                                                  x / 2.0, y / 2.0, first, second, third));
    }
  if (!file.flush()) throw Failure("cannot write " + path.string());
}

void read_maps(const Settings& settings, const std::string& extension) {
  const Path path = settings.scratch / ("map" + extension);
  for (const int side : settings.pick<std::vector<int>>({1000, 3163}, {20})) {
    write_map(path, side);
    const double points = static_cast<double>(side) * side;
    const double peak_bytes = worker_figures(settings, 0, {"--read-worker", path}).at(0);
    const double seconds =
        best_of(2, {[&] { return seconds_of([&] { static_cast<void>(read_map(path)); }); }})[0];
    report("reading " + extension + ", " + rounded(points) + " points",
           static_cast<double>(std::filesystem::file_size(path)) / seconds / 1e6, "MB/s",
           {Target::at_least, 100},
           rounded(1e9 * seconds / points) + " ns and " + rounded(peak_bytes / points) + " bytes a point");
  }
  std::filesystem::remove(path);
}

}  // namespace

void read_worker(const Path& map) {
  static_cast<void>(read_map(map));
  print_figures({peak_memory()});
}

void inputs(const Settings& settings) {
  read_maps(settings, ".ang");
  read_maps(settings, ".ctf");
  const Index grains = settings.pick(100'000, 10);
  MediumSource source(voronoi(3, grains, settings.pick(256, 16)));
  const Medium* medium = nullptr;
  const double generating = seconds_of([&] { medium = &source.realize(0, slab_of(source.lattice())); });
  const double solving =
      seconds_of([&] { static_cast<void>(Solver(source.lattice(), {}, {.bins = 0}).solve(*medium)); });
  report("generating / solving, " + std::to_string(grains) + " grains in " + size_text(source.lattice()),
         generating / solving, "x", {Target::at_most, 1},
         rounded(generating) + " and " + rounded(solving) + " s");
  from_python(settings);
}

}  // namespace grainspec::benchmark
