#pragma once

namespace grainspec {

/// Starts MPI in a process that no launcher started. It has no other rank to reach, so Open MPI is spared
/// its daemon and its search for networks, which take longer than a small run. The settings last for this
/// call only, so that they reach no job that the program launches.
void start_mpi_alone();

/// Starts MPI under a launcher, with the transport that the site chose. A job of one rank needs none.
void start_mpi_launched();

}  // namespace grainspec
