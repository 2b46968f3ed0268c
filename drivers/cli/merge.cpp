#include "grainspec/job/merge.hpp"

#include <iostream>

#include "options.hpp"
#include "show.hpp"

namespace grainspec::cli {

int merge_command(const Arguments& arguments) {
  const Syntax syntax{
      .usage =
          "grainspec merge A.h5 B.h5 ... --output F.h5\n\n"
          "Joins parts of one ensemble, such as those of a job array, into the file that one run would\n"
          "have written. The parts may come in any order, and must not overlap.",
      .groups = {{"Options",
                  {{"output", "F.h5", "The result file."},
                   {"overwrite", "", "Replace an existing output."}}}},
      .examples = "  grainspec merge part-*.h5 --output whole.h5\n",
      .most_operands = arguments.size()};
  const Options options(syntax, arguments);
  if (options.wants_help()) {
    std::cout << help(syntax);
    return status::done;
  }
  if (options.operands().empty()) throw InputError("name the parts to merge; see --help");
  const MergeOptions merge{.inputs = {options.operands().begin(), options.operands().end()},
                           .output = options.required("output"),
                           .overwrite = options.has("overwrite"),
                           .command = quoted_command("merge", arguments)};
  merge_results(merge, tell);
  return print_summary(merge.output) ? status::done : status::missed_tolerance;
}

}  // namespace grainspec::cli
