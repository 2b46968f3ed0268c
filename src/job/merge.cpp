#include "grainspec/job/merge.hpp"

#include <algorithm>

#include "ensemble/output_lock.hpp"
#include "grainspec/base/version.hpp"
#include "io/result_writer.hpp"
#include "io/xdmf.hpp"

namespace grainspec {

void merge_results(const MergeOptions& options, const Notify& warn) {
  const Checkpoint checkpoint(options.output);
  for (const Path& input : options.inputs) require_distinct(options.output, input);
  require_writable(options.output, options.overwrite);
  const OutputLock lock(options.output, warn);
  require_writable(options.output, options.overwrite);  // The job that held the lock may have written it.
  if (checkpoint.exists() && !options.overwrite)
    throw InputError(checkpoint.folder().string() +
                     " holds an unfinished job; add `overwrite` to replace it");

  Parts parts;
  std::vector<std::string> remarks;
  for (const Path& input : options.inputs) {
    for (Part& part : parts_of(input)) parts.push_back(std::move(part));
    if (parts.back().name != input)
      remarks.push_back(input.string() + " is unfinished; what it has so far is merged");
  }
  const IndexSet indices = indices_of(parts);
  if (indices.empty()) throw InputError("there is no finished realization to merge");
  // In this order the means do not depend on that of the arguments, even in their last bits.
  std::erase_if(parts, [](const Part& part) { return part.indices.empty(); });
  std::stable_sort(parts.begin(), parts.end(),
                   [](const Part& a, const Part& b) { return a.indices[0] < b.indices[0]; });
  require_joinable(parts);
  if (!fields_of(parts).empty()) require_writable(xdmf_path(options.output), options.overwrite);
  if (!indices.gaps().empty())
    remarks.push_back("there is a gap: no part holds realizations " + indices.gaps().text());
  if (warn)
    for (const std::string& remark : remarks) warn("warning: " + remark);

  Description description = parts[0].description;
  description.origin = {{"version", version()}, {"command", options.command}};
  write_result(parts, {options.output, with_suffix(options.output, ".merging.tmp"), description}, warn);
  checkpoint.remove();
}

}  // namespace grainspec
