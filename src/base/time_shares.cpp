#include "base/time_shares.hpp"

#include <petscsys.h>

#include <chrono>
#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>

#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

using Clock = std::chrono::steady_clock;

struct Account {
  Activity present = Activity::other;
  Clock::time_point since = Clock::now();
  TimeShares::Seconds seconds{};
};

/// Exist only while PETSc runs. Its log is no part of the result, so its errors are passed over.
struct Events {
  std::array<PetscLogEvent, activities.size()> ids{};
  std::optional<PetscLogEvent> open;
};

thread_local Account account;
thread_local std::optional<Events> events;

PetscErrorCode forget_events() {
  events.reset();
  return PetscErrorCode(0);
}

/// All at once, since every rank must number them alike.
Events registered_events() {
  Events made;
  PetscClassId owner = 0;
  static_cast<void>(PetscClassIdRegister("grainspec", &owner));
  for (std::size_t i = 0; i < activities.size(); ++i)
    if (activities[i].event != nullptr)
      static_cast<void>(PetscLogEventRegister(activities[i].event, owner, &made.ids[i]));
  static_cast<void>(PetscRegisterFinalize(forget_events));
  return made;
}

void log_event(Activity next) {
  if (!PetscInitializeCalled || PetscFinalizeCalled) return;
  Events& known = events ? *events : events.emplace(registered_events());
  if (const auto open = std::exchange(known.open, std::nullopt))
    static_cast<void>(PetscLogEventEnd(*open, nullptr, nullptr, nullptr, nullptr));
  if (next == Activity::other) return;
  const PetscLogEvent id = known.open.emplace(known.ids[static_cast<std::size_t>(next)]);
  static_cast<void>(PetscLogEventBegin(id, nullptr, nullptr, nullptr, nullptr));
}

const TimeShares::Seconds& seconds_so_far() {
  const Clock::time_point before = account.since;
  account.since = Clock::now();
  account.seconds[static_cast<std::size_t>(account.present)] +=
      std::chrono::duration<double>(account.since - before).count();
  return account.seconds;
}

Activity switch_to(Activity next) {
  if (next == account.present) return next;
  seconds_so_far();
  log_event(next);
  return std::exchange(account.present, next);
}

}  // namespace

Timed::Timed(Activity activity) : outer_(switch_to(activity)) {}

Timed::~Timed() { switch_to(outer_); }

TimeShares::TimeShares() : at_start_(seconds_so_far()) {}

Attributes TimeShares::over(MPI_Comm comm) const {
  Seconds seconds = seconds_so_far();
  for (std::size_t i = 0; i < seconds.size(); ++i) seconds[i] -= at_start_[i];
  sum_over(comm, seconds);
  const double total = std::accumulate(seconds.begin(), seconds.end(), 0.0);
  Attributes shares;
  for (std::size_t i = 0; i < seconds.size(); ++i) shares[activities[i].attribute] = seconds[i] / total;
  return shares;
}

}  // namespace grainspec
