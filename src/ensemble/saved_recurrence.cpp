#include "ensemble/saved_recurrence.hpp"

#include <fcntl.h>

#include <utility>

#include "grainspec/base/mpi.hpp"

namespace grainspec {
namespace {

/// Ends each file, after the solver's bytes.
struct Trailer {
  std::int64_t stamp = 0;  ///< The same in all files of one save, and greater in a later save.
  std::int32_t group_size = 0;
  std::uint32_t checksum = 0;  ///< Of everything before it in the file.
};

std::uint32_t checksum_of(const Trailer& trailer, std::uint32_t so_far) {
  return checksum(std::as_bytes(std::span(&trailer, 1)).first(offsetof(Trailer, checksum)), so_far);
}

std::optional<Trailer> trailer_if_whole(const Path& path) {
  if (!exists(path)) return std::nullopt;
  const File file(path, O_RDONLY);
  const Index length = file.size() - static_cast<Index>(sizeof(Trailer));
  Trailer trailer;
  if (length < 0 || !file.read_at(length, std::as_writable_bytes(std::span(&trailer, 1))))
    return std::nullopt;
  std::uint32_t sum = 0;
  std::vector<std::byte> piece(1 << 18);
  for (Index offset = 0; offset < length; offset += std::ssize(piece)) {
    piece.resize(std::min<Index>(std::ssize(piece), length - offset));
    if (!file.read_at(offset, piece)) return std::nullopt;
    sum = checksum(piece, sum);
  }
  return checksum_of(trailer, sum) == trailer.checksum ? std::optional(trailer) : std::nullopt;
}

}  // namespace

SavedRecurrence::Save SavedRecurrence::save_in(int slot) const {
  const int rank = rank_of(group_);
  std::optional<Trailer> own = trailer_if_whole(path(slot, rank));
  Trailer first = own.value_or(Trailer());
  MPI_Bcast(&first, sizeof first, MPI_BYTE, 0, group_);
  bool is_whole = first.group_size > 0;
  for (int share = rank; share < first.group_size && is_whole; share += size_of(group_)) {
    if (share != rank) own = trailer_if_whole(path(slot, share));
    is_whole = own && own->stamp == first.stamp && own->group_size == first.group_size;
  }
  return any_of(group_, !is_whole) ? Save() : Save{first.stamp, first.group_size};
}

int SavedRecurrence::restore(Solver& solver) {
  has_files_ = true;
  const std::array saves{save_in(0), save_in(1)};
  const int latest = saves[1].stamp > saves[0].stamp ? 1 : 0;
  if (saves[latest].shares == 0) return 0;
  std::optional<File> file;
  int open_share = -1;
  solver.restore_from_shares(saves[latest].shares, [&](int share, Index offset, std::span<std::byte> bytes) {
    if (std::exchange(open_share, share) != share) file.emplace(path(latest, share), O_RDONLY);
    if (!file || !file->read_at(offset, bytes)) throw Failure(path(latest, share).string() + " is too short");
  });
  next_slot_ = 1 - latest;
  return saves[latest].shares;
}

void SavedRecurrence::save(const Solver& solver) {
  has_files_ = true;
  const Path own = path(next_slot_, rank_of(group_));
  File file(own, O_WRONLY | O_CREAT | O_TRUNC);
  std::uint32_t sum = 0;
  solver.save([&](std::span<const std::byte> bytes) {
    sum = checksum(bytes, sum);
    file.write(bytes);
  });
  Trailer trailer{.stamp = (run_ << 32) + solver.steps_taken(), .group_size = size_of(group_)};
  trailer.checksum = checksum_of(trailer, sum);
  file.write(std::as_bytes(std::span(&trailer, 1)));
  file.sync();
  sync_parent(own);
  MPI_Barrier(group_);
  next_slot_ = 1 - next_slot_;
}

void SavedRecurrence::remove() const {
  // A larger group may have left more shares than there are ranks.
  for (const int slot : {0, 1})
    for (int share = rank_of(group_); std::filesystem::remove(path(slot, share));) share += size_of(group_);
}

}  // namespace grainspec
