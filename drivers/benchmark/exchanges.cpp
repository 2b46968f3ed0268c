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

Step measure_step(const Settings& settings, int ranks, Index side) {
  const std::vector<double> figure =
      worker_figures(settings, ranks, "--exchange-worker", std::to_string(side));
  return {figure.at(0), {figure.at(1), figure.at(2), figure.at(3), figure.at(4), figure.at(5)}};
}

/// seconds a step = transform n^2 (n / P + 1) + byte sent + latency (2 (P - 1) + 2 log2 P), for n^3 on P
/// ranks.
struct CostModel {
  double transform, byte, latency;

  [[nodiscard]] std::array<double, 3> terms(double side, double ranks) const {
    const double sent = 4 * 3 * sizeof(double) * side * (side + 2) * (ranks - 1) / ranks;
    return {transform * side * side * (side / ranks + 1), byte * sent + latency * 2 * (ranks - 1),
            latency * 2 * std::log2(ranks)};
  }
  void predict(const std::string& work, double side, double ranks, const std::string& remark = "") const {
    const auto [transforms, exchanges, reductions] = terms(side, ranks);
    report(work, 1e3 * (transforms + exchanges + reductions), "ms", {},
           "transforms " + rounded(1e3 * transforms) + ", exchanges " + rounded(1e3 * exchanges) +
               ", reductions " + rounded(1e3 * reductions) + remark);
  }
};

}  // namespace

void exchange_worker(Index side) {
  constexpr int steps = 6;
  MediumSource source(checkerboard(3, 4, side / 4));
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
  const auto n = static_cast<double>(side);
  Step pair;
  for (const int ranks : settings.pick<std::vector<int>>({2, 4, 8}, {2})) {
    const Step step = measure_step(settings, ranks, side);
    if (ranks == 2) pair = step;
    report("sent by a rank in a step, " + std::to_string(side) + "^3, group of " + std::to_string(ranks),
           step.traffic.bytes / 1e6, "MB", {},
           rounded(step.traffic.exchanges) + " exchanges and " + rounded(step.traffic.reductions) +
               " reductions");
  }
  const Traffic& sent = pair.traffic;
  const CostModel fitted{
      (pair.seconds - sent.exchange_seconds - sent.reduction_seconds) / (n * n * (n / 2 + 1)),
      sent.exchange_seconds / sent.bytes, sent.reduction_seconds / sent.reductions};
  report("fitted: transforms and stencils", 1e9 * fitted.transform, "ns/site", {}, "");
  report("fitted: exchanges", 1e-9 / fitted.byte, "GB/s", {}, "");
  report("fitted: a message of a reduction", 1e6 * fitted.latency, "us", {}, "");
  for (const Index other : {side / 2, side * 3 / 2})
    fitted.predict("model: a step, " + std::to_string(other) + "^3 on 2 ranks", static_cast<double>(other), 2,
                   "; measured " + rounded(1e3 * measure_step(settings, 2, other).seconds));
  fitted.predict("PREDICTION: a step, 2048^3 on 1024 ranks", 2048, 1024);
  // 64 ranks that share a link of 200 Gbit/s.
  CostModel{fitted.transform, 64 / 25e9, fitted.latency}.predict("PREDICTION: the same at 0.39 GB/s a rank",
                                                                 2048, 1024);
}

}  // namespace grainspec::benchmark
