#include "job/plan.hpp"

#include <algorithm>

#include "grainspec/base/memory.hpp"
#include "grainspec/base/mpi.hpp"
#include "grainspec/base/numbers.hpp"
#include "job/disk_estimate.hpp"
#include "spectral/dense/dense_method.hpp"

namespace grainspec {
namespace {

class Planner {
 public:
  Planner(const JobOptions& options, const Composite& composite, const MediumSource& source,
          const Workload& work, MPI_Comm comm)
      : options_(options), composite_(composite), source_(source), work_(work), comm_(comm) {
    const Communicator node = Communicator::node(comm);
    neighbours_.resize(size_of(node.get()));
    MPI_Allgather(&rank_, 1, MPI_INT, neighbours_.data(), 1, MPI_INT, node.get());
  }

  [[nodiscard]] int groups(int size) const {
    return static_cast<int>(std::min<Index>(ranks_ / size, work_.to_solve));
  }

  [[nodiscard]] double rank_bytes(int size) const {
    return rank_bytes(size, source_.lattice(), options_.solver);
  }

  [[nodiscard]] int choose(const Notify& remark) const {
    const int recorded = work_.recorded_group_size;
    if (!options_.group_size && recorded > 0 && recorded <= ranks_ && fits(recorded)) return recorded;
    const int size = options_.group_size ? checked(*options_.group_size) : automatic();
    if (recorded > 0 && size != recorded && work_.to_solve > 0) {
      const std::string reason = options_.group_size ? "is overridden by `group-size`"
                                 : recorded > ranks_ ? "needs more ranks"
                                                     : "does not fit in memory";
      remark("the recorded group size " + std::to_string(recorded) + " " + reason + ": going on with " +
             std::to_string(size) + ", which changes the results within rounding");
    }
    return size;
  }

 private:
  /// `lattice` may be smaller than the source's, whose memory is then taken in proportion.
  [[nodiscard]] double rank_bytes(int size, const Lattice& lattice, const SolverOptions& solver) const {
    const Lattice& whole = source_.lattice();
    const Slab thickest = slab_of(whole, 0, size);
    const double share = static_cast<double>(lattice.sites()) / static_cast<double>(whole.sites());
    return solver_memory(lattice, solver, composite_, size, work_.with_fields,
                         share * source_.entries(thickest)) +
           share * source_.bytes(thickest);
  }

  /// What a group's first rank needs beyond each of its others.
  [[nodiscard]] double excess(int size) const {
    if (options_.solver.method != Method::exact || size == 1) return 0;
    return first_rank_excess(largest_block(source_.lattice(), options_.solver, composite_), size);
  }

  /// What a first rank may take, where the node is shared out by need and not `evenly`.
  [[nodiscard]] MemoryLimit with_uneven_shares(MemoryLimit evenly, int size, int working) const {
    const double lesser = 1 - excess(size) / rank_bytes(size);
    const auto share = [=](int rank) { return rank % size == 0 ? 1 : lesser; };
    double sharers = 0, shares = 0;
    for (const int rank : neighbours_)
      if (rank < working) {
        sharers += 1;
        shares += share(rank);
      }
    evenly.bytes *= sharers / shares;
    MemoryLimit alone = memory_limit();  // A ulimit holds for each process.
    alone.bytes /= share(rank_);
    return alone.bytes < evenly.bytes ? alone : evenly;
  }

  /// Collective. The tightest limit of a rank that works. Those that sleep leave their share to the others.
  [[nodiscard]] MemoryLimit limit(int size) const {
    const int working = groups(size) * size;
    const auto sharers =
        std::count_if(neighbours_.begin(), neighbours_.end(), [=](int r) { return r < working; });
    MemoryLimit own{HUGE_VAL, ""};
    if (rank_ < working) own = memory_limit(static_cast<int>(sharers));
    if (rank_ < working && excess(size) > 0) own = with_uneven_shares(own, size, working);
    struct {
      double bytes;
      int rank;
    } least{own.bytes, rank_};
    MPI_Allreduce(MPI_IN_PLACE, &least, 1, MPI_DOUBLE_INT, MPI_MINLOC, comm_);
    broadcast(comm_, own.source, least.rank);
    return {least.bytes, own.source};
  }

  [[nodiscard]] bool fits(int size) const { return rank_bytes(size) <= limit(size).bytes; }

  [[nodiscard]] std::optional<int> smallest_that_fits() const {
    for (int size = 1; size <= ranks_; ++size)
      if (fits(size)) return size;
    return std::nullopt;
  }

  [[nodiscard]] int checked(int size) const {
    if (size < 1 || size > ranks_)
      throw InputError("`group-size` " + std::to_string(size) + ": expected from 1 to the number of ranks, " +
                       std::to_string(ranks_));
    if (!fits(size)) refuse(size);
    return size;
  }

  [[nodiscard]] int automatic() const {
    const std::optional<int> smallest = smallest_that_fits();
    if (!smallest) refuse(ranks_);
    // With less than this on a rank, the messages cost more than the rank saves.
    constexpr Index fewest_sites = 16384;
    constexpr Index fewest_rows = 1000;
    const Lattice& lattice = source_.lattice();
    const Index useful = options_.solver.method == Method::exact
                             ? largest_block(lattice, options_.solver, composite_) / fewest_rows
                             : std::min(lattice.planes(), lattice.sites() / fewest_sites);
    const auto larger = static_cast<int>(std::min(useful, ranks_ / std::max<Index>(1, work_.to_solve)));
    return larger > *smallest && fits(larger) ? larger : *smallest;
  }

  /// The largest lattice of these proportions that fits, within a few per cent.
  [[nodiscard]] std::optional<Lattice> smaller_lattice(int size, double bytes) const {
    for (Lattice lattice = source_.lattice(); lattice.sites() > 1;) {
      for (Index& length : lattice.size) length = std::max<Index>(1, length - 1 - length / 64);
      if (rank_bytes(size, lattice, options_.solver) <= bytes) return lattice;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::string remedy(int size, double bytes) const {
    std::string text;
    const auto offer = [&text](const std::string& what) { text += (text.empty() ? "" : ", or ") + what; };
    if (const auto other = smallest_that_fits()) offer("`group-size` " + std::to_string(*other));
    SolverOptions lanczos = options_.solver;
    lanczos.method = Method::lanczos;
    if (options_.solver.method == Method::exact && rank_bytes(size, source_.lattice(), lanczos) <= bytes)
      offer("`method` lanczos");
    if (const auto lattice = smaller_lattice(size, bytes)) offer("a lattice of " + size_text(*lattice));
    for (int larger = 2 * size; larger <= source_.lattice().planes() && larger < (1 << 20); larger *= 2)
      if (larger > ranks_ && rank_bytes(larger) <= bytes) {
        offer(std::to_string(larger) + " ranks with that much each");
        break;
      }
    return text.empty() ? "" : "; what would fit: " + text;
  }

  [[noreturn]] void refuse(int size) const {
    const MemoryLimit allowed = limit(size);
    const int working = groups(size) * size;
    throw InputError("the " + name_of(options_.solver.method) + " method needs " +
                     format_bytes(rank_bytes(size)) + " of memory" +
                     (excess(size) > 0 ? " on the first rank of a group"
                      : working > 1    ? " on each of " + std::to_string(working) + " ranks"
                                       : "") +
                     " for " + size_text(source_.lattice()) + " sites, but " + allowed.source + " allows " +
                     format_bytes(allowed.bytes) + remedy(size, allowed.bytes));
  }

  const JobOptions& options_;
  const Composite& composite_;
  const MediumSource& source_;
  Workload work_;
  MPI_Comm comm_;
  int rank_ = rank_of(comm_);
  int ranks_ = size_of(comm_);
  std::vector<int> neighbours_;  ///< The ranks that share this one's memory.
};

}  // namespace

Plan make_plan(const JobOptions& options, const MediumSource& source, const Workload& work, MPI_Comm comm,
               const Notify& remark) {
  const Composite composite = composite_of(options, source);
  const Planner planner(options, composite, source, work, comm);
  const int size = planner.choose(remark);
  Plan plan{.lattice = source.lattice(),
            .solver = options.solver,
            .finished = work.finished,
            .to_solve = work.to_solve,
            .ranks = size_of(comm),
            .group_size = size,
            .groups = planner.groups(size),
            .rank_bytes = planner.rank_bytes(size),
            .composite = composite};
  estimate_disk(plan, options);
  return plan;
}

}  // namespace grainspec
