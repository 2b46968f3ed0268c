#include "medium/checksums.hpp"

#include <sys/stat.h>

#include <map>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

std::string stamp_of(const std::vector<Path>& files) {
  constexpr Index small_input = 1 << 20;
  std::string text;
  Index bytes = 0;
  for (const Path& file : files) {
    struct stat status {};
    if (stat(file.c_str(), &status) != 0) return "";
    // The time of the last change of status is one that no program can set back.
    for (const Index number : {Index{status.st_size}, static_cast<Index>(status.st_ino),
                               Index{status.st_ctim.tv_sec}, Index{status.st_ctim.tv_nsec}})
      text += (text.empty() ? "" : " ") + std::to_string(number);
    bytes += status.st_size;
  }
  return bytes < small_input ? "" : text;
}

std::string checksums(const std::vector<Path>& files) {
  thread_local std::map<std::string, std::string> by_stamp;
  const std::string stamp = stamp_of(files);
  if (const auto known = by_stamp.find(stamp); known != by_stamp.end()) return known->second;
  std::string text;
  for (const Path& file : files) text += (text.empty() ? "" : "+") + file_checksum(file);
  if (!stamp.empty()) by_stamp[stamp] = text;
  return text;
}

}  // namespace grainspec
