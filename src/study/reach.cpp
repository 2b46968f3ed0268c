#include "study/reach.hpp"

#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

/// The options are known to be good, so only the size can be refused.
std::optional<std::string> refusal_of(const Ladder& ladder, Rung rung, MPI_Comm comm) {
  JobOptions job = ladder.job(rung);
  if (ladder.traits().is_random) job.medium.realizations = size_of(comm);
  try {
    static_cast<void>(plan_job(job, comm));
    return std::nullopt;
  } catch (const InputError& error) {
    return error.what();
  }
}

}  // namespace

bool fits_in_memory(const Ladder& ladder, Rung rung, MPI_Comm comm) {
  return !refusal_of(ladder, rung, comm);
}

Reach reach_of(const Ladder& ladder, MPI_Comm comm) {
  const Traits& traits = ladder.traits();
  for (const Rung rung : {Rung{0, 1}, Rung{1, 0}}) {
    if ((rung.box > 0 ? traits.box_directions : traits.lattice_directions) == 0) continue;
    if (const auto refusal = refusal_of(ladder, rung, comm))
      throw InputError(std::string("a study starts from the given medium, and needs one of ") +
                       (rung.box > 0 ? "twice its sides" : "half its spacing") + " too: " + *refusal);
  }
  constexpr double most_work_a_rank = 1e14;  // About two weeks.
  Reach reach{.most_work = most_work_a_rank * size_of(comm)};
  if (ladder.job({}).medium.voronoi > 0) reach.most_grains = MediumOptions::most_voronoi_grains;
  Rung finest{1, 0};
  while (traits.lattice_directions > 0 && traits.sites_at(finest) < 1e14 &&
         fits_in_memory(ladder, {finest.refinement + 1, 0}, comm))
    ++finest.refinement;
  reach.most_sites = traits.sites_at(finest);
  return reach;
}

}  // namespace grainspec
