#pragma once

#include <functional>
#include <optional>
#include <string>

#include "grainspec/base/files.hpp"

namespace grainspec::test {

/// A new folder that is removed with its contents.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  [[nodiscard]] Path operator/(const std::string& name) const { return path_ / name; }
  /// Writes a file of exactly these bytes, and returns its path.
  Path write(const std::string& name, const std::string& bytes) const;

 private:
  Path path_;
};

/// The top of the source tree.
[[nodiscard]] Path source_folder();

/// The real microstructure files, in ../shared/samples or $GRAINSPEC_SAMPLES; nothing if they are absent.
[[nodiscard]] std::optional<Path> samples_folder();

/// The message of the InputError that `action` throws; "no InputError" if it throws none.
[[nodiscard]] std::string refusal(const std::function<void()>& action);

}  // namespace grainspec::test
