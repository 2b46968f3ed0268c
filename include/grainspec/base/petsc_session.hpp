#pragma once

#include <mpi.h>

#include <string>
#include <vector>

/// The life of PETSc and SLEPc. Whatever needs them starts them, so most programs call nothing here.
/// They install no signal handler and print no trace. If the program has started PETSc itself, it keeps
/// its own handlers and finalises it too.
namespace grainspec {

/// Starts PETSc and SLEPc, unless they are running. Collective over `ranks`, which become PETSc's world:
/// those that -log_view reports on. Objects may live on any communicator, so the default, which waits for no
/// other rank, also serves groups. `ranks` must stay valid until finish_petsc().
/// @param options Words as on a PETSc command line, such as {"-log_view", "-ds_method", "1"}. They are
///   added to those of PETSC_OPTIONS, and ignored if PETSc is running.
/// @throws InputError for an -options_file that cannot be read, or options that PETSc refuses at once. With
///   several ranks a refusal aborts them instead, with status 2, since PETSc may leave some waiting.
void start_petsc(MPI_Comm ranks = MPI_COMM_SELF, const std::vector<std::string>& options = {});

/// The options that nothing on this rank has asked for so far, such as "-log_veiw". Ask after a solve.
[[nodiscard]] std::vector<std::string> unused_petsc_options();

/// Ends what start_petsc() started, which prints -log_view. Collective over the same ranks.
/// An MpiSession that started MPI calls it. An error goes to standard error, and aborts several ranks.
void finish_petsc() noexcept;

}  // namespace grainspec
