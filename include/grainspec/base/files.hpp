#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

namespace grainspec {

using Path = std::filesystem::path;

/// `path` with `suffix` added to its whole name.
[[nodiscard]] Path with_suffix(Path path, std::string_view suffix);

/// @throws InputError unless `path` is a file that can be read.
void require_readable(const Path& path);
/// @throws InputError if `path` cannot be written, or exists and may not be replaced.
void require_writable(const Path& path, bool overwrite);
/// @throws InputError if writing `output` would replace `input`.
void require_distinct(const Path& output, const Path& input);

/// Continues a CRC-32 (zlib's) over more bytes.
[[nodiscard]] std::uint32_t checksum(std::span<const std::byte> bytes, std::uint32_t so_far = 0);
/// "crc32:" and eight hexadecimal digits. Reads the file in pieces.
[[nodiscard]] std::string file_checksum(const Path& path);

/// An open POSIX file. Errors become a Failure that names the file and the system's reason.
class File {
 public:
  /// @param flags As for open(2).
  File(Path path, int flags);
  File(File&& other) noexcept;
  File& operator=(File&&) = delete;
  ~File();

  void write(std::span<const std::byte> bytes);
  /// False if the file ends first.
  [[nodiscard]] bool read_at(std::int64_t offset, std::span<std::byte> bytes) const;
  [[nodiscard]] std::int64_t size() const;
  /// Takes the disk space for the file's holes now, where the file system can.
  void reserve();
  /// Returns once the disk has the data.
  void sync();
  [[nodiscard]] int descriptor() const noexcept { return descriptor_; }

 private:
  [[noreturn]] void fail(std::string_view action) const;
  Path path_;
  int descriptor_ = -1;
};

/// Makes the creation, renaming or removal of `path` survive a crash.
void sync_parent(const Path& path);
/// Syncs `from`, then gives it the name `to` in one step.
void rename_durably(const Path& from, const Path& to);

/// A file that appears whole or not at all: write to temporary(), close it, then commit().
class PendingFile {
 public:
  explicit PendingFile(const Path& target);
  /// @param temporary A name on the target's file system.
  PendingFile(Path target, Path temporary);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  /// Removes what was not committed.
  ~PendingFile();

  [[nodiscard]] const Path& temporary() const noexcept { return temporary_; }
  void commit();

 private:
  Path target_;
  Path temporary_;
};

/// Replaces `path` by a file that holds `text`, whole or not at all.
void write_text_file(const Path& path, std::string_view text);

}  // namespace grainspec
