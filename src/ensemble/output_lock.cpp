#include "ensemble/output_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <thread>

namespace grainspec {
namespace {

Path lock_path(const Path& output) { return with_suffix(output, ".lock"); }

/// False if the last holder removed the name between our opening the file and locking it.
bool has_name(const File& file, const Path& path) {
  struct stat opened {};
  struct stat named {};
  return fstat(file.descriptor(), &opened) == 0 && stat(path.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

}  // namespace

OutputLock::OutputLock(const Path& output, const Notify& warn) : path_(lock_path(output)) {
  using namespace std::chrono_literals;
  for (auto waited = 0ms; waited < 3s; waited += 20ms) {
    file_.emplace(path_, O_RDWR | O_CREAT);
    if (flock(file_->descriptor(), LOCK_EX | LOCK_NB) == 0) {
      if (has_name(*file_, path_)) return;
    } else if (errno != EWOULDBLOCK) {
      if (warn) warn("this file system has no locks: see that no other job writes " + output.string());
      return;
    }
    std::this_thread::sleep_for(20ms);
  }
  throw InputError("another job is writing " + output.string());
}

OutputLock::~OutputLock() { unlink(path_.c_str()); }

bool OutputLock::is_held(const Path& output) {
  try {
    const File file(lock_path(output), O_RDONLY);
    return flock(file.descriptor(), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  } catch (const Failure&) {
    return false;
  }
}

}  // namespace grainspec
