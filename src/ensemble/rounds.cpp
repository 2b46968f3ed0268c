#include "ensemble/rounds.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

#include "base/time_shares.hpp"

namespace grainspec {
namespace {

/// MPI's own waits spin, and so slow the ranks that work. The naps lengthen, so that a short wait stays
/// short.
void sleep_until(const std::function<bool()>& done) {
  using namespace std::chrono_literals;
  const Timed timed(Activity::waiting);
  for (auto nap = 20us; !done(); nap = std::min(nap + nap / 8, 2000us)) std::this_thread::sleep_for(nap);
}

bool has_ended(MPI_Request& request) {
  int ended = 0;
  // Each test moves a nonblocking collective on by one stage only.
  for (int test = 0; test < 4 && ended == 0; ++test) MPI_Test(&request, &ended, MPI_STATUS_IGNORE);
  return ended != 0;
}

}  // namespace

void Rounds::poll(Tally own) {
  if (request_ == MPI_REQUEST_NULL) {
    summing_ = own;
    MPI_Iallreduce(MPI_IN_PLACE, static_cast<void*>(&summing_), sizeof(Tally) / sizeof(Index), MPI_INT64_T,
                   MPI_SUM, comm_.get(), &request_);
  }
  if (has_ended(request_)) total_ = summing_;
}

void Rounds::rest(const std::function<Tally()>& own) {
  sleep_until([&] {
    Tally tally = own();
    tally.resting = 1;
    poll(tally);
    return total_.resting == size_of(comm_.get());
  });
}

void on_some_ranks(MPI_Comm comm, bool takes_part, const std::function<void()>& work) {
  std::exception_ptr error;
  try {
    if (takes_part) work();
  } catch (...) {
    error = std::current_exception();
  }
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(comm, &request);
  sleep_until([&request] { return has_ended(request); });
  collectively(comm, [&error] {
    if (error) std::rethrow_exception(error);
  });
}

}  // namespace grainspec
