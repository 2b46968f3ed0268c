#pragma once

#include "ensemble/index_set.hpp"
#include "grainspec/base/error.hpp"
#include "grainspec/base/files.hpp"
#include "grainspec/ensemble/description.hpp"

namespace grainspec {

struct Manifest {
  Description description;
  Index run = 0;         ///< 0, then one more at each --resume.
  bool extends = false;  ///< The output that exists is part of the ensemble, not a file to be replaced.
};

/// The folder OUTPUT.checkpoint, and the names of the files in it. See docs/files.md.
class Checkpoint {
 public:
  explicit Checkpoint(const Path& output) : folder_(with_suffix(output, ".checkpoint")) {}

  [[nodiscard]] const Path& folder() const { return folder_; }
  /// A folder without a manifest is what an interrupted begin() or remove() left, and holds nothing.
  [[nodiscard]] bool exists() const;
  /// @throws InputError if it is damaged.
  [[nodiscard]] Manifest manifest() const;
  /// Makes the folder if need be, and replaces the manifest.
  void begin(const Manifest& manifest) const;
  /// Leaves any file that is not a checkpoint's, and the folder around it.
  void remove() const;

  /// True for the first of a run's ranks to ask. It needs neither the other ranks nor room on the disk.
  [[nodiscard]] bool claim_first_failure() const;

  [[nodiscard]] Path journal(Index run, int group) const;
  [[nodiscard]] std::vector<Path> journals() const;
  [[nodiscard]] Path fields(Index realization) const;
  [[nodiscard]] IndexSet with_fields() const;
  [[nodiscard]] Path recurrence(Index realization, int slot, int rank) const;
  [[nodiscard]] IndexSet with_recurrence() const;
  /// Where the result file is written before it takes the output's name.
  [[nodiscard]] Path pending_result() const;
  /// How far the copy of the fields into that is.
  [[nodiscard]] Path pending_bookmark() const;
  /// The folder of a run's Deal, which is of no use once the run is over.
  [[nodiscard]] Path deal(Index run) const;
  void remove_deals() const;

 private:
  [[nodiscard]] std::vector<Path> files(std::string_view prefix) const;
  [[nodiscard]] IndexSet indices(std::string_view prefix) const;

  Path folder_;
};

}  // namespace grainspec
