#include "support/files.hpp"

#include <cstdlib>
#include <fstream>

#include "grainspec/base/error.hpp"

namespace grainspec::test {

ScratchFolder::ScratchFolder() {
  std::string name = (std::filesystem::temp_directory_path() / "grainspec-test-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) throw Failure("cannot make a scratch folder");
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  remove_all(path_, ignored);
}

Path ScratchFolder::write(const std::string& name, const std::string& bytes) const {
  std::ofstream(path_ / name, std::ios::binary) << bytes;
  return path_ / name;
}

Path source_folder() { return GRAINSPEC_SOURCE_DIR; }

std::optional<Path> samples_folder() {
  const char* named = std::getenv("GRAINSPEC_SAMPLES");
  Path folder = named != nullptr ? Path(named) : source_folder() / "../shared/samples";
  if (!is_directory(folder)) return std::nullopt;
  return folder;
}

std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no InputError";
}

}  // namespace grainspec::test
