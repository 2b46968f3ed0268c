// Preloaded into grainspec: from its FAILING_CALL-th piece of a field file on, rank FAILING_RANK can write to
// no file.
#include <mpi.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <string>

namespace {

bool is_set_to(const char* name, int value) {
  const char* text = std::getenv(name);
  return text != nullptr && text == std::to_string(value);
}

void count_call(int descriptor) {
  std::error_code unknown;
  const auto file = std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), unknown);
  if (!file.filename().string().starts_with("fields-")) return;
  static int calls = 0;
  int rank = 0;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const rlimit one_byte{1, 1};
  if (is_set_to("FAILING_RANK", rank) && is_set_to("FAILING_CALL", ++calls))
    setrlimit(RLIMIT_FSIZE, &one_byte);
}

}  // namespace

extern "C" ssize_t write(int fd, const void* buf, size_t n) {
  count_call(fd);
  return syscall(SYS_write, fd, buf, n);
}
