#include "launch.hpp"

#include <cstdlib>

#include "command.hpp"
#include "grainspec/base/mpi.hpp"
#include "grainspec/base/numbers.hpp"

namespace grainspec::cli {
namespace {

/// mpirun's count comes first, since its ranks can inherit that of the srun that started its daemons.
Index launched_tasks() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"})
    if (const char* value = std::getenv(name)) return parse_integer(value).value_or(1);
  return 1;
}

/// Read before MPI starts, which may set such variables itself.
const Index tasks = launched_tasks();

}  // namespace

void warn_of_separate_tasks(MPI_Comm world) {
  if (tasks <= 1 || size_of(world) > 1) return;
  const bool by_srun = std::getenv("SLURM_STEP_NUM_TASKS") != nullptr;
  tell("warning: " + std::string(by_srun ? "srun" : "the launcher") + " started " + std::to_string(tasks) +
       " tasks, but each sees an MPI world of one rank, so each runs alone and needs an output of its own; "
       "for one job, " +
       (by_srun ? "give srun the --mpi that suits this program's MPI (see srun --mpi=list)"
                : "use the mpirun of the MPI that this program was built with"));
}

void tell_of_idle_task(int rank, const std::string& command) {
  tell("rank " + std::to_string(rank) + " did nothing: under a launcher, only rank 0 carries out '" +
       command +
       "'; in a task farm, start each with env -u SLURM_PROCID -u PMIX_RANK -u PMI_RANK "
       "-u OMPI_COMM_WORLD_RANK");
}

}  // namespace grainspec::cli
