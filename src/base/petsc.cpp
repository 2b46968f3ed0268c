#include "grainspec/base/petsc.hpp"

#include <slepcsys.h>

#include <algorithm>
#include <cstdio>

#include "base/blas_threads.hpp"
#include "grainspec/base/files.hpp"
#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

struct Session {
  bool started_here = false;
  std::string error;  ///< The message of the error that is on its way up through PETSc.
  // PETSc keeps pointers to its command line.
  std::vector<std::string> words;
  std::vector<char*> arguments;
};

Session& session() {
  static Session state;
  return state;
}

PetscErrorCode remember_error(MPI_Comm, int, const char*, const char*, PetscErrorCode code,
                              PetscErrorType type, const char* message, void*) {
  if (type == PETSC_ERROR_INITIAL && message != nullptr) session().error = message;
  return code;
}

std::string take_message(PetscErrorCode code) {
  std::string message = std::exchange(session().error, {});
  std::replace(message.begin(), message.end(), '\n', ' ');
  message.erase(message.find_last_not_of(' ') + 1);
  if (!message.empty()) return message;
  const char* general = nullptr;
  static_cast<void>(PetscErrorMessage(code, &general, nullptr));
  return general != nullptr ? general : "error " + std::to_string(static_cast<int>(code));
}

bool petsc_is_running() {
  PetscBool running = PETSC_FALSE;
  petsc::check(PetscInitialized(&running));
  return running == PETSC_TRUE;
}

void report(const std::string& message) { std::fprintf(stderr, "grainspec: %s\n", message.c_str()); }

/// For an error that may be this rank's alone, while the others wait inside PETSc where nothing reaches them.
void abort_ranks(MPI_Comm ranks, const std::string& message, int exit_status) {
  report(message);
  abort_all(ranks, exit_status);
}

/// PETSc reads such a file on its first rank, and leaves the others waiting if that fails.
void require_option_files(const std::vector<std::string>& options) {
  for (std::size_t i = 0; i < options.size(); ++i) {
    if (!options[i].starts_with("-options_file")) continue;
    if (i + 1 == options.size()) throw InputError(options[i] + " needs the name of a file");
    require_readable(options[i + 1]);
  }
}

}  // namespace

void petsc::check(PetscErrorCode code) {
  if (code != 0) throw Failure("PETSc: " + take_message(code));
}

void start_petsc(MPI_Comm ranks, const std::vector<std::string>& options) {
  int mpi_is_running = 0;
  MPI_Initialized(&mpi_is_running);
  if (mpi_is_running == 0) throw Failure("MPI is not running: create an MpiSession first");
  collectively(ranks, [&] { require_option_files(options); });
  if (petsc_is_running()) {
    petsc::check(SlepcInitializeNoArguments());  // Does nothing the second time.
    return;
  }

  Session& state = session();
  state.words = {"grainspec", "-no_signal_handler", "true"};
  state.words.insert(state.words.end(), options.begin(), options.end());
  state.arguments.clear();
  for (std::string& word : state.words) state.arguments.push_back(word.data());
  state.arguments.push_back(nullptr);
  int count = static_cast<int>(state.words.size());
  char** arguments = state.arguments.data();

  PETSC_COMM_WORLD = ranks;
  petsc::check(PetscPushErrorHandler(remember_error, nullptr));
  if (const PetscErrorCode code = SlepcInitialize(&count, &arguments, nullptr, nullptr); code != 0) {
    const std::string message = "PETSc cannot start with its options: " + take_message(code);
    if (size_of(ranks) > 1) abort_ranks(ranks, message, 2);
    throw InputError(message);
  }
  state.started_here = true;
#if PETSC_VERSION_GE(3, 21, 0)  // It has just set the count itself.
  PetscBool asked_for = PETSC_FALSE;
  petsc::check(PetscOptionsHasName(nullptr, nullptr, "-blas_num_threads", &asked_for));
  if (asked_for == PETSC_TRUE) return;
#endif
  use_one_blas_thread();
}

std::vector<std::string> unused_petsc_options() {
  if (!petsc_is_running()) return {};
  PetscInt count = 0;
  char** names = nullptr;
  char** values = nullptr;
  petsc::check(PetscOptionsLeftGet(nullptr, &count, &names, &values));
  std::vector<std::string> unused(count);
  for (PetscInt i = 0; i < count; ++i) unused[i] = std::string("-") + names[i];
  petsc::check(PetscOptionsLeftRestore(nullptr, &count, &names, &values));
  // PETSc reads these only as it finishes.
  for (const char* late : {"-options_left", "-options_view", "-citations", "-objects_dump", "-mpidump"})
    std::erase(unused, late);
  return unused;
}

void finish_petsc() noexcept {
  if (!std::exchange(session().started_here, false)) return;
  MPI_Comm ranks = PETSC_COMM_WORLD;
  const PetscErrorCode code = SlepcFinalize();
  if (code == 0) return;
  const std::string message = "PETSc cannot finish: " + take_message(code);
  if (size_of(ranks) > 1) abort_ranks(ranks, message, 1);
  report(message);
}

}  // namespace grainspec
