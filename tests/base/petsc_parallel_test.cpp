#include <dlfcn.h>
#include <gmock/gmock.h>

#include <csignal>

#include "grainspec/base/mpi.hpp"
#include "grainspec/base/petsc.hpp"
#include "support/files.hpp"

namespace grainspec {
namespace {

using testing::HasSubstr;

auto handler_of(int signal) {
  struct sigaction action {};
  sigaction(signal, nullptr, &action);
  return action.sa_handler;
}

/// PETSc starts once a process, so the suite shares one start.
class ParallelPetsc : public testing::Test {
 protected:
  static void SetUpTestSuite() {
    pipe_handler_before = handler_of(SIGPIPE);
    start_petsc(MPI_COMM_WORLD, {"-test_count", "7", "-log_veiw"});
  }
  static inline void (*pipe_handler_before)(int) = nullptr;
};

TEST_F(ParallelPetsc, StartingLeavesSignalsAlone) { EXPECT_EQ(handler_of(SIGPIPE), pipe_handler_before); }

/// CTest's environment asks for two.
TEST_F(ParallelPetsc, StartingLeavesBlasWithOneThread) {
  void* threads = dlsym(RTLD_DEFAULT, "bli_thread_get_num_threads");
  if (threads == nullptr) threads = dlsym(RTLD_DEFAULT, "openblas_get_num_threads");
  if (threads == nullptr) GTEST_SKIP() << "the BLAS is neither BLIS nor OpenBLAS";
  EXPECT_EQ(reinterpret_cast<int (*)()>(threads)(), 1);
}

TEST_F(ParallelPetsc, OptionsArriveAndThoseNeverAskedForAreReported) {
  PetscInt count = 0;
  petsc::check(PetscOptionsGetInt(nullptr, nullptr, "-test_count", &count, nullptr));
  EXPECT_EQ(count, 7);
  EXPECT_THAT(unused_petsc_options(), testing::ElementsAre("-log_veiw"));
}

TEST_F(ParallelPetsc, AMissingOptionsFileIsRefusedOnEveryRank) {
  const test::ScratchFolder folder;
  EXPECT_THAT(test::refusal([&] {
                start_petsc(MPI_COMM_WORLD, {"-options_file", folder / "absent"});
              }),
              HasSubstr("absent"));
}

TEST_F(ParallelPetsc, AnErrorCarriesItsMessageAndPrintsNothing) {
  petsc::Matrix matrix;
  petsc::check(MatCreate(MPI_COMM_SELF, matrix.out()));
  testing::internal::CaptureStderr();
  EXPECT_THAT([&] { petsc::check(MatSetType(matrix.get(), "woven")); },
              testing::ThrowsMessage<Failure>(HasSubstr("woven")));
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
}

TEST_F(ParallelPetsc, AnOwnerReleasesItsObjectOnce) {
  petsc::Vector keeper;
  petsc::check(VecCreateSeq(MPI_COMM_SELF, 3, keeper.out()));
  auto* const object = reinterpret_cast<PetscObject>(keeper.get());
  const auto references = [&] {
    PetscInt count = 0;
    petsc::check(PetscObjectGetReference(object, &count));
    return count;
  };
  {
    petsc::Vector first;
    petsc::check(PetscObjectReference(object));
    *first.out() = keeper.get();
    const petsc::Vector second = std::move(first);
    EXPECT_EQ(references(), 2);
  }
  EXPECT_EQ(references(), 1);
}

}  // namespace
}  // namespace grainspec
