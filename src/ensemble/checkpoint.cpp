#include "ensemble/checkpoint.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "ensemble/description_file.hpp"
#include "grainspec/base/numbers.hpp"

namespace grainspec {
namespace {

constexpr FileFormat checkpoint_format{"grainspec checkpoint", 2, "the manifest of a checkpoint"};
constexpr const char* manifest_name = "manifest.h5";
constexpr const char* marker_name = "no-failure";
constexpr const char* journal_prefix = "journal-";
constexpr const char* fields_prefix = "fields-";
constexpr const char* recurrence_prefix = "recurrence-";
constexpr const char* pending_prefix = "pending-";
constexpr const char* deal_prefix = "deal-";

Path pending_in(const Path& folder, const char* name) { return with_suffix(folder / pending_prefix, name); }

}  // namespace

bool Checkpoint::exists() const {
  std::error_code absent;
  return std::filesystem::exists(folder_ / manifest_name, absent);
}

Manifest Checkpoint::manifest() const {
  const Path path = folder_ / manifest_name;
  return reading(path, [&path] {
    const h5::Handle file = h5::open_file(path);
    return Manifest{read_description(file, path, checkpoint_format), h5::read<Index>(file, "run").at(0),
                    h5::read<Index>(file, "extends").at(0) != 0};
  });
}

void Checkpoint::begin(const Manifest& manifest) const {
  if (mkdir(folder_.c_str(), 0777) != 0 && errno != EEXIST)
    throw Failure("cannot make " + folder_.string() + ": " + std::strerror(errno));
  remove_deals();
  const File marker(folder_ / marker_name, O_WRONLY | O_CREAT);
  PendingFile pending(folder_ / manifest_name, pending_in(folder_, manifest_name));
  writing(folder_ / manifest_name, [&] {
    h5::Handle file = h5::create_file(pending.temporary());
    write_description(file, checkpoint_format, manifest.description);
    h5::write<Index>(file, "run", {}, {manifest.run});
    h5::write<Index>(file, "extends", {}, {manifest.extends ? 1 : 0});
    file.close();
  });
  pending.commit();
  sync_parent(folder_);
}

void Checkpoint::remove() const {
  // The manifest goes first, so that no half of a checkpoint is taken for a whole one.
  for (const char* prefix :
       {manifest_name, marker_name, journal_prefix, fields_prefix, recurrence_prefix, pending_prefix})
    for (const Path& file : files(prefix)) std::filesystem::remove(file);
  remove_deals();
  rmdir(folder_.c_str());
}

bool Checkpoint::claim_first_failure() const {
  return unlink((folder_ / marker_name).c_str()) == 0 || errno != ENOENT || !exists();
}

Path Checkpoint::journal(Index run, int group) const {
  return folder_ / (journal_prefix + std::to_string(run) + "-" + std::to_string(group));
}

std::vector<Path> Checkpoint::journals() const { return files(journal_prefix); }

Path Checkpoint::fields(Index realization) const {
  return folder_ / (fields_prefix + std::to_string(realization) + ".h5");
}

IndexSet Checkpoint::with_fields() const { return indices(fields_prefix); }

Path Checkpoint::recurrence(Index realization, int slot, int rank) const {
  return folder_ / (recurrence_prefix + std::to_string(realization) + "-" + std::to_string(slot) + "-" +
                    std::to_string(rank));
}

IndexSet Checkpoint::with_recurrence() const { return indices(recurrence_prefix); }

Path Checkpoint::pending_result() const { return pending_in(folder_, "result.h5"); }

Path Checkpoint::pending_bookmark() const { return pending_in(folder_, "bookmark"); }

Path Checkpoint::deal(Index run) const { return folder_ / (deal_prefix + std::to_string(run)); }

void Checkpoint::remove_deals() const {
  for (const Path& folder : files(deal_prefix)) remove_all(folder);
}

std::vector<Path> Checkpoint::files(std::string_view prefix) const {
  std::vector<Path> found;
  if (!is_directory(folder_)) return found;
  for (const auto& entry : std::filesystem::directory_iterator(folder_))
    if (entry.path().filename().string().starts_with(prefix)) found.push_back(entry.path());
  std::sort(found.begin(), found.end());
  return found;
}

IndexSet Checkpoint::indices(std::string_view prefix) const {
  std::vector<IndexRange> found;
  for (const Path& file : files(prefix)) {
    if (file.extension() == ".tmp") continue;
    const std::string rest = file.stem().string().substr(prefix.size());
    if (const auto index = parse_integer(rest.substr(0, rest.find('-'))))
      found.push_back({*index, *index + 1});
  }
  return IndexSet(std::move(found));
}

}  // namespace grainspec
