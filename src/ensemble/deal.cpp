#include "ensemble/deal.hpp"

#include <fcntl.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <string>
#include <thread>

#include "base/time_shares.hpp"
#include "grainspec/base/error.hpp"
#include "grainspec/base/numbers.hpp"

namespace grainspec {
namespace {

bool needs_folder(Index count, int groups) { return groups > 1 && count > groups; }

[[noreturn]] void fail(const Path& folder, const std::string& reason) {
  throw Failure("cannot write " + folder.string() + ": " + reason);
}

/// A listing that meets a renaming may show both names, or neither.
std::optional<Index> first_free(const Path& folder) {
  std::optional<Index> found;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error))
    found = std::max(found, parse_integer(entry.path().filename().string()));
  if (error) fail(folder, error.message());
  return found;
}

}  // namespace

Index chunk_size(Index own, Index dealt, Index count) {
  const double part = static_cast<double>(count - dealt) / (4 * static_cast<double>(dealt));
  return std::max<Index>(1, static_cast<Index>(static_cast<double>(own) * std::min(1.0, part)));
}

void Deal::begin(const Path& folder, Index count, int groups) {
  if (!needs_folder(count, groups)) return;
  std::error_code error;
  create_directory(folder, error);
  if (error) fail(folder, error.message());
  const File counter(folder / std::to_string(groups), O_WRONLY | O_CREAT | O_EXCL);
}

IndexRange Deal::next() {
  IndexRange chunk;
  if (taken_ == 0)
    chunk = {group_, groups_ == 1 ? count_ : group_ + 1};
  else if (needs_folder(count_, groups_))
    chunk = take_from_folder();
  taken_ += chunk.end - chunk.begin;
  return chunk;
}

IndexRange Deal::take_from_folder() const {
  using namespace std::chrono_literals;
  const Timed timed(Activity::io);
  const auto deadline = std::chrono::steady_clock::now() + 10min;
  for (auto nap = 50us; std::chrono::steady_clock::now() < deadline; nap = std::min(2 * nap, 50000us)) {
    if (const std::optional<Index> begin = first_free(folder_)) {
      if (*begin >= count_) return {};
      const Index end = *begin + chunk_size(taken_, *begin, count_);
      std::error_code error;
      rename(folder_ / std::to_string(*begin), folder_ / std::to_string(end), error);
      if (!error) return {*begin, end};
      if (error != std::errc::no_such_file_or_directory) fail(folder_, error.message());
    }
    std::this_thread::sleep_for(nap + nap * group_ / groups_);  // Groups that met do not meet again.
  }
  fail(folder_, "the file that counts the realizations is gone");
}

}  // namespace grainspec
