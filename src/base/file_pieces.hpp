#pragma once

#include <optional>

#include "grainspec/base/files.hpp"

/// Parts of files, for many writers of one file and one reader of many.
namespace grainspec {

void write_at(File& file, std::int64_t offset, std::span<const std::byte> bytes);

/// A file that is opened once and then read at any time, however many others are held too. Once half of the
/// process's descriptors are taken, it is mapped instead, which needs none.
class HeldFile {
 public:
  explicit HeldFile(Path path);
  HeldFile(const HeldFile&) = delete;
  HeldFile& operator=(const HeldFile&) = delete;
  ~HeldFile();

  /// When it was opened. It may have grown since, but must not shrink.
  [[nodiscard]] std::int64_t size() const { return size_; }
  /// False if size() ends first.
  [[nodiscard]] bool read_at(std::int64_t offset, std::span<std::byte> bytes) const;

 private:
  Path path_;
  std::optional<File> file_;
  std::int64_t size_ = 0;
  void* mapping_ = nullptr;
};

}  // namespace grainspec
