#include "grainspec/base/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <utility>
#include <vector>

#include "grainspec/base/error.hpp"

namespace grainspec {
namespace {

Path folder_of(const Path& path) { return path.has_parent_path() ? path.parent_path() : "."; }

}  // namespace

Path with_suffix(Path path, std::string_view suffix) { return path += suffix; }

void require_readable(const Path& path) {
  if (access(path.c_str(), R_OK) != 0)
    throw InputError("cannot read " + path.string() + ": " + std::strerror(errno));
  if (!is_regular_file(path)) throw InputError("cannot read " + path.string() + ": it is not a regular file");
  constexpr std::uintmax_t longest_pointer = 1024;
  if (std::error_code unknown; file_size(path, unknown) > longest_pointer) return;
  std::string line;
  std::getline(std::ifstream(path), line);
  if (line.find("version https://git-lfs.") != line.npos)
    throw InputError(path.string() + " is a Git LFS pointer, not the data; fetch it with: git lfs pull");
  if (line.starts_with("/annex/objects/"))
    throw InputError(path.string() + " is a git-annex pointer, not the data; fetch it with: git annex get");
}

void require_writable(const Path& path, bool overwrite) {
  const auto refuse = [&path](const std::string& reason) {
    throw InputError("cannot write " + path.string() + ": " + reason);
  };
  constexpr std::size_t longest_name = 230;  // Leaves room for the suffixes of temporary files.
  if (path.empty()) throw InputError("the output's name is empty");
  if (path == "-") refuse("the output must be a file, not standard output");
  // Renaming the finished file would replace the link, and leave its target stale.
  if (std::error_code unknown; is_symlink(path, unknown)) refuse("it is a symbolic link; name its target");
  if (path.filename().string().size() > longest_name) refuse("its name is too long");
  if (access((folder_of(path) / ".").c_str(), W_OK | X_OK) != 0)
    refuse("folder " + folder_of(path).string() + ": " + std::strerror(errno));
  if (exists(path)) {
    if (!is_regular_file(path)) refuse("it is not a regular file");
    if (!overwrite) throw InputError(path.string() + " exists; add `overwrite` to replace it");
    if (access(path.c_str(), W_OK) != 0) refuse(std::strerror(errno));
  }
  // Permissions do not tell all: root passes them on a file system that takes no new file.
  std::string probe = with_suffix(path, ".XXXXXX").string();
  const int descriptor = mkstemp(probe.data());
  if (descriptor < 0) refuse(std::strerror(errno));
  close(descriptor);
  unlink(probe.c_str());
}

void require_distinct(const Path& output, const Path& input) {
  std::error_code either_missing;
  if (equivalent(output, input, either_missing))
    throw InputError("the output " + output.string() + " is also an input; choose another name");
}

std::uint32_t checksum(std::span<const std::byte> bytes, std::uint32_t so_far) {
  if (bytes.empty()) return so_far;  // zlib takes a null pointer as a request to start again.
  return crc32_z(so_far, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

std::string file_checksum(const Path& path) {
  const File file(path, O_RDONLY);
  const std::int64_t size = file.size();
  std::vector<std::byte> piece(1 << 18);
  std::uint32_t sum = 0;
  for (std::int64_t offset = 0; offset < size; offset += std::ssize(piece)) {
    piece.resize(std::min<std::int64_t>(std::ssize(piece), size - offset));
    if (!file.read_at(offset, piece)) throw Failure(path.string() + " changed while it was read");
    sum = checksum(piece, sum);
  }
  std::array<char, 16> text{};
  std::snprintf(text.data(), text.size(), "crc32:%08x", sum);
  return text.data();
}

File::File(Path path, int flags)
    : path_(std::move(path)), descriptor_(::open(path_.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail("open");
}

File::File(File&& other) noexcept
    : path_(std::move(other.path_)), descriptor_(std::exchange(other.descriptor_, -1)) {}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void File::write(std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail("write");
    if (written > 0) bytes = bytes.subspan(written);
  }
}

bool File::read_at(std::int64_t offset, std::span<std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = pread(descriptor_, bytes.data(), bytes.size(), offset);
    if (count == 0) return false;
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) fail("read");
    bytes = bytes.subspan(count);
    offset += count;
  }
  return true;
}

std::int64_t File::size() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) fail("inspect");
  return status.st_size;
}

void File::reserve() {
#ifdef __linux__
  // Not posix_fallocate, which writes to every block where the file system cannot reserve.
  if (fallocate(descriptor_, 0, 0, size()) != 0 && (errno == ENOSPC || errno == EDQUOT)) fail("write");
#endif
}

void File::sync() {
  // EINVAL: some file systems cannot sync a folder.
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail("write");
}

void File::fail(std::string_view action) const {
  const std::string reason = std::strerror(errno);
  throw Failure("cannot " + std::string(action) + " " + path_.string() + ": " + reason);
}

void sync_parent(const Path& path) { File(folder_of(path), O_RDONLY | O_DIRECTORY).sync(); }

void rename_durably(const Path& from, const Path& to) {
  File(from, O_RDONLY).sync();
  if (std::rename(from.c_str(), to.c_str()) != 0)
    throw Failure("cannot write " + to.string() + ": " + std::strerror(errno));
  sync_parent(to);
}

PendingFile::PendingFile(const Path& target)
    : PendingFile(target, with_suffix(target, "." + std::to_string(getpid()) + ".tmp")) {}

PendingFile::PendingFile(Path target, Path temporary)
    : target_(std::move(target)), temporary_(std::move(temporary)) {}

PendingFile::~PendingFile() { unlink(temporary_.c_str()); }

void PendingFile::commit() { rename_durably(temporary_, target_); }

void write_text_file(const Path& path, std::string_view text) {
  PendingFile pending(path);
  File(pending.temporary(), O_WRONLY | O_CREAT | O_TRUNC).write(std::as_bytes(std::span(text)));
  pending.commit();
}

}  // namespace grainspec
