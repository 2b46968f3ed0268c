#include "base/lone_start.hpp"

#include <mpi.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <string>
#include <vector>

namespace grainspec {
namespace {

/// Environment variables that were not set, and are unset again at the end.
class PassingSettings {
 public:
  PassingSettings() = default;
  PassingSettings(const PassingSettings&) = delete;
  PassingSettings& operator=(const PassingSettings&) = delete;
  ~PassingSettings() {
    for (const char* name : names_) unsetenv(name);
  }

  void suggest(const char* name, const std::string& value) {
    if (std::getenv(name) != nullptr) return;
    names_.push_back(name);
    setenv(name, value.c_str(), 0);
  }

 private:
  std::vector<const char*> names_;
};

void skip_networks(PassingSettings& settings) {
  if (std::getenv("OMPI_MCA_pml") != nullptr) return;
  settings.suggest("OMPI_MCA_pml", "ob1");
  settings.suggest("OMPI_MCA_btl", "self");
}

}  // namespace

void start_mpi_launched() {
  PassingSettings settings;
  const char* ranks = std::getenv("OMPI_COMM_WORLD_SIZE");
  if (ranks != nullptr && std::string(ranks) == "1") skip_networks(settings);
  MPI_Init(nullptr, nullptr);
}

void start_mpi_alone() {
  PassingSettings settings;
  settings.suggest("OMPI_MCA_ess_singleton_isolated", "1");
  skip_networks(settings);
#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION < 5
  // Lone processes would share one session folder, and one that ends removes it under one that starts.
  std::error_code no_folder;
  std::string folder = std::filesystem::temp_directory_path(no_folder) / "ompi.grainspec.XXXXXX";
  if (!no_folder && std::getenv("OMPI_MCA_orte_tmpdir_base") == nullptr &&
      mkdtemp(folder.data()) != nullptr) {
    settings.suggest("OMPI_MCA_orte_top_session_dir", folder);
    rmdir(folder.c_str());  // Open MPI makes it again, and removes it when it ends.
  }
#endif
  MPI_Init(nullptr, nullptr);
}

}  // namespace grainspec
