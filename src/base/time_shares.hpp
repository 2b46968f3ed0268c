#pragma once

#include <mpi.h>

#include <array>

#include "grainspec/base/attributes.hpp"

namespace grainspec {

enum class Activity { medium, transforms, communication, waiting, io, other };

struct ActivityNames {
  const char* attribute;  ///< Of a result file.
  const char* words;
  const char* event;  ///< Under PETSc's -log_view; null for none.
};

/// In the order of Activity.
inline constexpr std::array<ActivityNames, 6> activities{
    {{"time_share_medium", "medium", "GSMedium"},
     {"time_share_transforms", "transforms and stencils", "GSTransforms"},
     {"time_share_communication", "communication", "GSCommunication"},
     {"time_share_waiting", "waiting", "GSWaiting"},
     {"time_share_io", "I/O", "GSInputOutput"},
     {"time_share_other", "other", nullptr}}};

/// While it lives, this thread's time counts for `activity` alone, until an inner one takes over.
class Timed {
 public:
  explicit Timed(Activity activity);
  Timed(const Timed&) = delete;
  Timed& operator=(const Timed&) = delete;
  ~Timed();

 private:
  Activity outer_;
};

/// Where this thread's time has gone since construction.
class TimeShares {
 public:
  using Seconds = std::array<double, activities.size()>;

  TimeShares();
  /// Collective. The fraction of all ranks' time that each activity took, under its attribute's name.
  [[nodiscard]] Attributes over(MPI_Comm comm) const;

 private:
  Seconds at_start_;
};

}  // namespace grainspec
