#include "ensemble/output_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <string>
#include <utility>

#include "ensemble/lock_owner.hpp"

namespace grainspec {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr auto refresh_interval = 2s;
/// The ranks of a killed job may take so long to die.
constexpr auto dying_time = 3s;
/// An owner that cannot be looked up is watched for at least so long, since the hosts' clocks may differ.
constexpr auto shortest_watch = 8s;
constexpr auto longest_silence = 40s;

Path lock_path(const Path& output) { return with_suffix(output, ".lock"); }

/// A lock file at one moment.
struct Sighting {
  std::string text;
  std::chrono::nanoseconds refreshed{};
  bool is_flocked = false;

  [[nodiscard]] bool shows_same_as(const Sighting& other) const {
    return text == other.text && refreshed == other.refreshed;
  }
  [[nodiscard]] auto age() const { return std::chrono::system_clock::now().time_since_epoch() - refreshed; }
};

/// It opens the file anew, which makes a network file system ask its server.
std::optional<Sighting> look_at(const Path& path) {
  try {
    const File file(path, O_RDONLY);
    struct stat status {};
    if (fstat(file.descriptor(), &status) != 0) return std::nullopt;
    Sighting seen{
        std::string(std::min<off_t>(status.st_size, 4096), ' '),
        std::chrono::seconds(status.st_mtim.tv_sec) + std::chrono::nanoseconds(status.st_mtim.tv_nsec),
        flock(file.descriptor(), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK};
    if (!file.read_at(0, std::as_writable_bytes(std::span(seen.text)))) seen.text.clear();
    return seen;
  } catch (const Failure&) {
    return std::nullopt;
  }
}

enum class Verdict { alive, dead, open };

/// @param watched For so long the file has not changed.
Verdict judge(const Sighting& seen, Clock::duration watched) {
  const LockOwner owner = LockOwner::parse(seen.text);
  if (owner.is_earlier_self()) return Verdict::dead;
  // The file of release 1.0 is empty, as is one that has just been made.
  const bool is_nameless = owner.host.empty();
  if (is_nameless || owner.is_in_sight()) {
    if (seen.is_flocked || (!is_nameless && owner.is_alive()))
      return watched < dying_time ? Verdict::open : Verdict::alive;
    return is_nameless && watched < dying_time && seen.age() < dying_time ? Verdict::open : Verdict::dead;
  }
  // Its flock tells nothing: that may not reach this node, or outlast a node that is lost.
  const bool is_silent = owner.is_near() || seen.age() >= longest_silence;
  return watched >= (is_silent ? shortest_watch : longest_silence) ? Verdict::dead : Verdict::open;
}

/// Nothing if the file exists.
std::optional<File> create_exclusively(const Path& path) {
  try {
    return File(path, O_RDWR | O_CREAT | O_EXCL);
  } catch (const Failure&) {
    // The exception has the reason in words only.
    if (std::error_code absent; exists(symlink_status(path, absent))) return std::nullopt;
    return File(path, O_RDWR | O_CREAT | O_EXCL);
  }
}

/// Of several jobs that find one dead owner, a late one must not remove the lock that an early one has made
/// since. So each looks again while it holds a second exclusive file.
void remove_if_unchanged(const Path& path, const Sighting& dead) {
  const Path turn = with_suffix(path, ".turn");
  for (const auto start = Clock::now(); !create_exclusively(turn); std::this_thread::sleep_for(20ms))
    if (Clock::now() - start > dying_time) break;  // Its maker died just then.
  const std::optional<Sighting> seen = look_at(path);
  const bool failed = seen && seen->shows_same_as(dead) && unlink(path.c_str()) != 0 && errno != ENOENT;
  const std::string reason = std::strerror(errno);
  unlink(turn.c_str());
  if (failed) throw InputError("cannot remove " + path.string() + ", which a dead job left: " + reason);
}

/// Returns once the lock file is gone.
void outwait_owner(const Path& output, const Notify& notify) {
  const Path path = lock_path(output);
  std::optional<Sighting> first = look_at(path);
  bool has_told = false;
  for (const auto start = Clock::now(); first; std::this_thread::sleep_for(100ms)) {
    const std::optional<Sighting> seen = look_at(path);
    if (!seen) return;
    const LockOwner owner = LockOwner::parse(seen->text);
    const auto watched = Clock::now() - start;
    const Verdict verdict = seen->shows_same_as(*first) ? judge(*seen, watched) : Verdict::alive;
    if (verdict == Verdict::dead) return remove_if_unchanged(path, *seen);
    if (verdict == Verdict::alive)
      throw InputError("another job is writing " + output.string() +
                       (owner.host.empty() ? "" : " (" + owner.in_words() + ")"));
    if (watched > 2 * refresh_interval + 1s && notify && !std::exchange(has_told, true))
      notify(output.string() + " is claimed by " + owner.in_words() + "; waiting up to " +
             std::to_string(longest_silence.count()) + " s for a sign of life");
  }
}

File claim(const Path& output, const Notify& notify) {
  const Path path = lock_path(output);
  for (int attempt = 0; attempt < 100; ++attempt) {
    if (std::optional<File> file = create_exclusively(path)) {
      // Release 1.0 heeds only this. Whoever looks at the file holds it for a moment.
      for (int wait = 0; wait < 100; ++wait, std::this_thread::sleep_for(1ms))
        if (flock(file->descriptor(), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) break;
      try {
        const std::string owner = LockOwner::self().text();
        file->write(std::as_bytes(std::span(owner)));
        file->sync();
      } catch (const Failure&) {
        unlink(path.c_str());
        throw;
      }
      return std::move(*file);
    }
    outwait_owner(output, notify);
  }
  throw InputError("cannot read " + path.string() + "; remove it if no job is writing " + output.string());
}

bool is_anothers(const Path& path, const File& own) {
  struct stat opened {};
  struct stat named {};
  if (stat(path.c_str(), &named) != 0) return false;
  return fstat(own.descriptor(), &opened) == 0 ? opened.st_ino != named.st_ino : errno == ESTALE;
}

}  // namespace

OutputLock::OutputLock(const Path& output, const Notify& notify)
    : output_(output),
      path_(lock_path(output)),
      file_(claim(output, notify)),
      refresher_([this, released = release_.get_future()] { refresh_until(released); }) {}

OutputLock::~OutputLock() {
  release_.set_value();
  refresher_.join();
  if (!is_anothers(path_, file_)) unlink(path_.c_str());
}

void OutputLock::refresh_until(const std::future<void>& released) {
  while (released.wait_for(refresh_interval) == std::future_status::timeout) {
    futimens(file_.descriptor(), nullptr);
    if (is_anothers(path_, file_)) is_lost_ = true;
  }
}

void OutputLock::require_held() const {
  if (is_lost_)
    throw Failure("another job has taken over " + output_.string() + " while this one stood still");
}

bool OutputLock::is_held(const Path& output) {
  const std::optional<Sighting> seen = look_at(lock_path(output));
  if (!seen) return false;
  const LockOwner owner = LockOwner::parse(seen->text);
  if (owner.host.empty()) return seen->is_flocked;
  if (owner.is_in_sight()) return seen->is_flocked || owner.is_alive();
  return !owner.is_earlier_self() && seen->age() < longest_silence;
}

}  // namespace grainspec
