#include "base/file_pieces.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "grainspec/base/error.hpp"

namespace grainspec {

void write_at(File& file, std::int64_t offset, std::span<const std::byte> bytes) {
  if (lseek(file.descriptor(), offset, SEEK_SET) < 0)
    throw Failure(std::string("cannot write at that place: ") + std::strerror(errno));
  file.write(bytes);
}

HeldFile::HeldFile(Path path) : path_(std::move(path)) {
  const File& file = file_.emplace(path_, O_RDONLY);
  size_ = file.size();
  if (file.descriptor() < sysconf(_SC_OPEN_MAX) / 2) return;
  void* mapping = mmap(nullptr, size_, PROT_READ, MAP_SHARED, file.descriptor(), 0);
  if (mapping != MAP_FAILED) mapping_ = mapping;
  file_.reset();
}

HeldFile::~HeldFile() {
  if (mapping_ != nullptr) munmap(mapping_, size_);
}

bool HeldFile::read_at(std::int64_t offset, std::span<std::byte> bytes) const {
  if (std::ssize(bytes) > size_ - offset) return false;
  if (file_) return file_->read_at(offset, bytes);
  if (mapping_ == nullptr) return File(path_, O_RDONLY).read_at(offset, bytes);  // Not every file maps.
  std::memcpy(bytes.data(), static_cast<const std::byte*>(mapping_) + offset, bytes.size());
  madvise(mapping_, size_, MADV_DONTNEED);  // Else the pages would count as this process's memory.
  return true;
}

}  // namespace grainspec
