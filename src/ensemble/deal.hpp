#pragma once

#include "ensemble/index_set.hpp"
#include "grainspec/base/files.hpp"

namespace grainspec {

/// Hands the positions 0 ... count - 1 to groups as they become free. Group g starts with position g.
///
/// The next free position is the name of the only file in a folder, and a group takes a chunk by renaming
/// that file, in which only one can succeed. So no process has to answer, as one would have to for a
/// message, or for one-sided MPI over most networks.
class Deal {
 public:
  /// Call it once, before any group calls next().
  static void begin(const Path& folder, Index count, int groups);

  Deal(Path folder, Index count, int groups, int group)
      : folder_(std::move(folder)), count_(count), groups_(groups), group_(group) {}

  /// This group's next chunk; an empty one once all are dealt.
  [[nodiscard]] IndexRange next();

 private:
  [[nodiscard]] IndexRange take_from_folder() const;

  Path folder_;
  Index count_;
  int groups_;
  int group_;
  Index taken_ = 0;
};

/// For a group that has done `own` of the first `dealt` positions. At that pace the chunk takes a quarter of
/// the time that is left. It is never more than `own`, since early on the pace is a guess.
[[nodiscard]] Index chunk_size(Index own, Index dealt, Index count);

}  // namespace grainspec
