// What a group sends in a step, counted at MPI's profiling interface, and a cost model fitted to it.
#include "grainspec/base/mpi.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/transport/solver.hpp"
#include "process.hpp"

namespace {

struct Traffic {
  double bytes = 0;  ///< Sent to other ranks.
  double exchanges = 0;
  double exchange_seconds = 0;
  double reductions = 0;
  double reduction_seconds = 0;
};

Traffic traffic;

/// Waits for the other ranks first, so that the time is the call's own.
template <class Call>
int timed(MPI_Comm comm, double& seconds, const Call& call) {
  PMPI_Barrier(comm);
  const double start = PMPI_Wtime();
  const int status = call();
  seconds += PMPI_Wtime() - start;
  return status;
}

bool counting = false;

double bytes_of(int count, MPI_Datatype type) {
  int size = 0;
  PMPI_Type_size(type, &size);
  return static_cast<double>(count) * size;
}

}  // namespace

// A step communicates through these two calls alone.

extern "C" int MPI_Alltoall(const void* sendbuf, int sendcount, MPI_Datatype sendtype, void* recvbuf,
                            int recvcount, MPI_Datatype recvtype, MPI_Comm comm) {
  const auto call = [&] {
    return PMPI_Alltoall(sendbuf, sendcount, sendtype, recvbuf, recvcount, recvtype, comm);
  };
  if (!counting) return call();
  traffic.bytes += bytes_of(sendcount, sendtype) * (grainspec::size_of(comm) - 1);
  ++traffic.exchanges;
  return timed(comm, traffic.exchange_seconds, call);
}

extern "C" int MPI_Allreduce(const void* sendbuf, void* recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                             MPI_Comm comm) {
  const auto call = [&] { return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm); };
  if (!counting) return call();
  traffic.bytes += bytes_of(count, datatype);
  ++traffic.reductions;
  return timed(comm, traffic.reduction_seconds, call);
}

namespace grainspec::benchmark {
namespace {

struct Step {
  double seconds = 0;
  Traffic traffic;
};

/// A lattice of side x side x planes sites, and the ranks that share it.
struct Shape {
  Index side;
  Index planes;
  int ranks;

  [[nodiscard]] std::string text() const {
    return std::to_string(side) + (planes == side ? "^3" : "^2 x " + std::to_string(planes));
  }
  /// A rank's slab and one plane of halo.
  [[nodiscard]] double sites_worked() const {
    return static_cast<double>(side * side) * (static_cast<double>(planes) / ranks + 1);
  }
  /// Four planes of modes for each of the three columns.
  [[nodiscard]] double bytes_sent() const {
    return 4 * 3 * sizeof(double) * static_cast<double>(side * (side + 2)) * (ranks - 1) / ranks;
  }
};

Step measure_step(const Settings& settings, const Shape& shape) {
  const std::vector<double> figure = worker_figures(
      settings, shape.ranks,
      {"--exchange-worker", std::to_string(shape.side), "--planes", std::to_string(shape.planes)});
  return {figure.at(0), {figure.at(1), figure.at(2), figure.at(3), figure.at(4), figure.at(5)}};
}

/// Seconds for a site's transforms and stencils, for a byte, and for a message. It holds for one size of
/// plane, since that decides which cache the transforms work in.
struct CostModel {
  double transform, byte, latency;

  void predict(const std::string& work, const Shape& shape, const std::string& remark = "") const {
    const double transforms = transform * shape.sites_worked();
    const double exchanges = byte * shape.bytes_sent() + latency * 2 * (shape.ranks - 1);
    const double reductions = latency * 2 * std::log2(shape.ranks);
    report(work, 1e3 * (transforms + exchanges + reductions), "ms", {},
           "transforms " + rounded(1e3 * transforms) + ", exchanges " + rounded(1e3 * exchanges) +
               ", reductions " + rounded(1e3 * reductions) + remark);
  }
};

/// Fits the model to one lattice on two ranks, and checks it on one with `other_planes` planes.
CostModel fit_and_check(const Settings& settings, const Shape& shape, Index other_planes) {
  const auto [seconds, sent] = measure_step(settings, shape);
  const CostModel fitted{(seconds - sent.exchange_seconds - sent.reduction_seconds) / shape.sites_worked(),
                         sent.exchange_seconds / sent.bytes, sent.reduction_seconds / sent.reductions};
  report("fitted to " + shape.text() + " on 2 ranks", 1e9 * fitted.transform, "ns/site", {},
         rounded(1e-9 / fitted.byte) + " GB/s, " + rounded(1e6 * fitted.latency) + " us a message");
  const Shape other{shape.side, other_planes, shape.ranks};
  fitted.predict("model: a step, " + other.text() + " on 2 ranks", other,
                 "; measured " + rounded(1e3 * measure_step(settings, other).seconds));
  return fitted;
}

}  // namespace

void exchange_worker(Index side, Index planes) {
  constexpr int steps = 6;
  MediumOptions medium = checkerboard(3, 4, side / 4);
  medium.grain_size[2] = planes / 4;
  MediumSource source(medium);
  Solver solver(source.lattice(), {}, {.method = Method::lanczos}, MPI_COMM_WORLD);
  solver.begin(source.realize(0, solver.slab()));
  solver.advance();
  counting = true;
  const double seconds = seconds_of([&] {
    for (int step = 0; step < steps; ++step) solver.advance();
  });
  counting = false;
  if (rank_of(MPI_COMM_WORLD) != 0) return;
  print_figures({seconds / steps, traffic.bytes / steps, traffic.exchanges / steps,
                 traffic.exchange_seconds / steps, traffic.reductions / steps,
                 traffic.reduction_seconds / steps});
}

void exchanges(const Settings& settings) {
  const Index side = settings.pick(256, 16);
  for (const int ranks : settings.pick<std::vector<int>>({2, 4, 8}, {2})) {
    const Shape shape{side, side, ranks};
    const Traffic sent = measure_step(settings, shape).traffic;
    report("sent by a rank in a step, " + shape.text() + ", group of " + std::to_string(ranks),
           sent.bytes / 1e6, "MB", {},
           "model " + rounded(shape.bytes_sent() / 1e6) + "; " + rounded(sent.exchanges) + " exchanges and " +
               rounded(sent.reductions) + " reductions");
  }
  CostModel model = fit_and_check(settings, {side, side, 2}, side / 4);
  // Each of two ranks then holds what it would hold of the large lattice.
  if (!settings.quick) model = fit_and_check(settings, {2048, 4, 2}, 8);
  const Shape large{2048, 2048, 1024};
  model.predict("PREDICTION: a step, 2048^3 on 1024 ranks", large);
  model.byte = 64 / 25e9;  // 64 ranks share a link of 200 Gbit/s.
  model.predict("PREDICTION: the same at 0.39 GB/s a rank", large);
}

}  // namespace grainspec::benchmark
