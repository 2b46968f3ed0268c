#include "ensemble/saved_recurrence.hpp"

#include <fcntl.h>

#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

/// Ends each file, after the solver's bytes.
struct Trailer {
  std::int64_t stamp = 0;  ///< The same in all files of one save, and greater in a later save.
  std::int32_t group_size = 0;
  std::uint32_t checksum = 0;  ///< Of everything before it in the file.
};

constexpr Index no_save = -1;

std::uint32_t checksum_of(const Trailer& trailer, std::uint32_t so_far) {
  return checksum(std::as_bytes(std::span(&trailer, 1)).first(offsetof(Trailer, checksum)), so_far);
}

Index stamp_if_whole(const Path& path, int group_size) {
  if (!exists(path)) return no_save;
  const File file(path, O_RDONLY);
  const Index length = file.size() - static_cast<Index>(sizeof(Trailer));
  Trailer trailer;
  if (length < 0 || !file.read_at(length, std::as_writable_bytes(std::span(&trailer, 1))) ||
      trailer.group_size != group_size)
    return no_save;
  std::uint32_t sum = 0;
  std::vector<std::byte> piece(1 << 18);
  for (Index offset = 0; offset < length; offset += std::ssize(piece)) {
    piece.resize(std::min<Index>(std::ssize(piece), length - offset));
    if (!file.read_at(offset, piece)) return no_save;
    sum = checksum(piece, sum);
  }
  return checksum_of(trailer, sum) == trailer.checksum ? trailer.stamp : no_save;
}

}  // namespace

void SavedRecurrence::restore(Solver& solver) {
  has_files_ = true;
  std::array<Index, 2> stamps{};
  for (const int slot : {0, 1}) {
    const Index stamp = stamp_if_whole(path(slot), size_of(group_));
    std::array<Index, 2> extremes{stamp, -stamp};
    MPI_Allreduce(MPI_IN_PLACE, extremes.data(), 2, MPI_INT64_T, MPI_MIN, group_);
    stamps[slot] = extremes[0] == -extremes[1] ? stamp : no_save;
  }
  const int latest = stamps[1] > stamps[0] ? 1 : 0;
  if (stamps[latest] == no_save) return;
  const File file(path(latest), O_RDONLY);
  Index offset = 0;
  solver.restore([&](std::span<std::byte> bytes) {
    if (!file.read_at(offset, bytes)) throw Failure(path(latest).string() + " is too short");
    offset += std::ssize(bytes);
  });
  next_slot_ = 1 - latest;
}

void SavedRecurrence::save(const Solver& solver) {
  has_files_ = true;
  File file(path(next_slot_), O_WRONLY | O_CREAT | O_TRUNC);
  std::uint32_t sum = 0;
  solver.save([&](std::span<const std::byte> bytes) {
    sum = checksum(bytes, sum);
    file.write(bytes);
  });
  Trailer trailer{.stamp = (run_ << 32) + solver.steps_taken(), .group_size = size_of(group_)};
  trailer.checksum = checksum_of(trailer, sum);
  file.write(std::as_bytes(std::span(&trailer, 1)));
  file.sync();
  sync_parent(path(next_slot_));
  MPI_Barrier(group_);
  next_slot_ = 1 - next_slot_;
}

void SavedRecurrence::remove() const {
  for (const int slot : {0, 1}) std::filesystem::remove(path(slot));
}

Path SavedRecurrence::path(int slot) const {
  return checkpoint_.recurrence(realization_, slot, rank_of(group_));
}

}  // namespace grainspec
