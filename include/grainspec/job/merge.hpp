#pragma once

#include <string>
#include <vector>

#include "grainspec/base/error.hpp"
#include "grainspec/base/files.hpp"

namespace grainspec {

struct MergeOptions {
  std::vector<Path> inputs;  ///< Result files, or the outputs of unfinished jobs, in any order.
  Path output;
  bool overwrite = false;
  std::string command;  ///< For the result file to record.
};

/// Joins parts of one ensemble into the file that one run would have written. It needs no MPI.
/// Gaps and unfinished jobs draw a warning.
/// @throws InputError if the parts overlap, or differ in medium, seed, material or solver options.
void merge_results(const MergeOptions& options, const Notify& warn = {});

}  // namespace grainspec
