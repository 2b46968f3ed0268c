#pragma once

#include <functional>
#include <map>

#include "ensemble/checkpoint.hpp"
#include "ensemble/record.hpp"
#include "grainspec/ensemble/statistics.hpp"
#include "io/field_file.hpp"

namespace grainspec {

class ResultFile;

/// Some realizations of an ensemble, in a result file or in journals. Finishing, resuming, extending,
/// merging and showing all come down to joining parts.
struct Part {
  /// Positions count the part's realizations from 0.
  using Reader = std::function<Record(Index position, bool with_atoms)>;

  Path name;
  Description description;
  IndexSet indices;
  IndexSet with_atoms;
  Statistics statistics;  ///< Of a result file, whose records have no samples.
  std::map<Index, StoredFields> fields;
  std::function<Reader()> open;  ///< No file is open before this, so there may be thousands of parts.
};

using Parts = std::vector<Part>;

/// What the job that writes `output` has finished: the result file, or the checkpoint after any result
/// file that it extends. Torn and damaged records are left out.
/// @throws InputError if there is neither, or one cannot be read.
[[nodiscard]] Parts parts_of(const Path& output);

/// `result` must outlive it.
[[nodiscard]] Part part_of(ResultFile& result);

/// The journals that a run has just written. They stay open, so that each is opened once.
/// @throws Failure unless they hold so many records.
[[nodiscard]] Part part_of_run(const Checkpoint& checkpoint, const Manifest& manifest, int groups,
                               Index records);

/// @throws InputError unless the parts are of one ensemble, and no two hold the same realization.
void require_joinable(const Parts& parts);

[[nodiscard]] IndexSet indices_of(const Parts& parts);
/// Those whose atoms a result file can hold: all before the first that has none.
[[nodiscard]] IndexSet leading_with_atoms(const Parts& parts);
/// Where two parts have the fields of one realization, the later part's.
[[nodiscard]] std::map<Index, StoredFields> fields_of(const Parts& parts);

/// Visits the realizations by ascending index. Fields that were added after a record count in its
/// `converged`. Returns the statistics of them all, summed in that order too, so that their last bits do not
/// depend on which journal holds what.
Statistics for_each_record(const Parts& parts, const IndexSet& with_atoms,
                           const std::function<void(const Record&)>& visit);

}  // namespace grainspec
