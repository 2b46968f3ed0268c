// Preloaded into grainspec, it shows the process a cluster's file system. Every flock and fcntl lock is
// granted, as if it reached no other node. NODE_NAME is the host's name, and syncing the unfinished result
// takes SYNC_SECONDS.
#include <fcntl.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <chrono>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <thread>

namespace {

int control(int descriptor, int command, void* argument) {
  if (command == F_SETLK || command == F_SETLKW || command == F_OFD_SETLK || command == F_OFD_SETLKW)
    return 0;
  if (command != F_GETLK && command != F_OFD_GETLK)
    return static_cast<int>(syscall(SYS_fcntl, descriptor, command, argument));
  static_cast<struct flock*>(argument)->l_type = F_UNLCK;
  return 0;
}

}  // namespace

extern "C" int flock(int, int) noexcept { return 0; }

extern "C" int fcntl(int fd, int cmd, ...) {
  va_list rest;
  va_start(rest, cmd);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  return control(fd, cmd, argument);
}

extern "C" int fcntl64(int fd, int cmd, ...) __attribute__((alias("fcntl")));

extern "C" int gethostname(char* name, size_t len) noexcept {
  utsname system{};
  uname(&system);
  const char* given = std::getenv("NODE_NAME");
  std::snprintf(name, len, "%s", given != nullptr ? given : system.nodename);
  return 0;
}

extern "C" int fsync(int fd) {
  std::error_code unknown;
  const auto file = std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(fd), unknown);
  if (const char* seconds = std::getenv("SYNC_SECONDS");
      seconds != nullptr && file.filename() == "pending-result.h5")
    std::this_thread::sleep_for(std::chrono::duration<double>(std::strtod(seconds, nullptr)));
  return static_cast<int>(syscall(SYS_fsync, fd));
}
