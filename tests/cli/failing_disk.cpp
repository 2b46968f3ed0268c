// Preloaded into grainspec: from its FAILING_CALL-th opening or writing by MPI-IO on, rank FAILING_RANK can
// write to no file.
#include <mpi.h>
#include <sys/resource.h>

#include <cstdlib>
#include <string>

namespace {

bool is_set_to(const char* name, int value) {
  const char* text = std::getenv(name);
  return text != nullptr && text == std::to_string(value);
}

void count_call() {
  static int calls = 0;
  int rank = 0;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const rlimit one_byte{1, 1};
  if (is_set_to("FAILING_RANK", rank) && is_set_to("FAILING_CALL", ++calls))
    setrlimit(RLIMIT_FSIZE, &one_byte);
}

}  // namespace

extern "C" int MPI_File_open(MPI_Comm comm, const char* filename, int amode, MPI_Info info, MPI_File* fh) {
  count_call();
  return PMPI_File_open(comm, filename, amode, info, fh);
}

extern "C" int MPI_File_write_at(MPI_File fh, MPI_Offset offset, const void* buf, int count,
                                 MPI_Datatype datatype, MPI_Status* status) {
  count_call();
  return PMPI_File_write_at(fh, offset, buf, count, datatype, status);
}
