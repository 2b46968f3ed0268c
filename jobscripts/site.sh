# shellcheck shell=bash
# Everything that differs between clusters. Edit it once, and source it before you build or submit.
# Each job sources it again.

# The compiler, MPI, a real-scalar PETSc with SLEPc, parallel HDF5 and FFTW:
# module load gcc openmpi petsc slepc hdf5 fftw

# sbatch reads these, and its command line overrides them:
# export SBATCH_ACCOUNT=my-project
# export SBATCH_PARTITION=compute

# The program, if it is not the one that was built or installed with these scripts:
# export GRAINSPEC=$HOME/grainspec/bin/grainspec

# How srun starts MPI, if the site's default does not suit the MPI above. `srun --mpi=list` shows the choices.
# export SLURM_MPI_TYPE=pmix

# A job that has requeued itself this often gives up.
export GRAINSPEC_MAX_RESTARTS=${GRAINSPEC_MAX_RESTARTS:-200}

# Slurm runs a copy of each job script, which cannot find its neighbours without this.
GRAINSPEC_JOBSCRIPTS=$(CDPATH='' cd -P -- "$(dirname -- "${BASH_SOURCE[0]:-$0}")" && pwd)
export GRAINSPEC_JOBSCRIPTS
