#include <gmock/gmock.h>

#include "grainspec/base/mpi.hpp"

int main(int count, char** words) {
  const grainspec::MpiSession session;
  testing::InitGoogleMock(&count, words);
  return RUN_ALL_TESTS();
}
