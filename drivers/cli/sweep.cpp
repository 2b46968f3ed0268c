#include "grainspec/io/sweep.hpp"

#include <iostream>

#include "options.hpp"

namespace grainspec::cli {
namespace {

Syntax syntax() {
  return {
      .usage =
          "grainspec sweep F.h5 --materials T.csv --output S.csv\n\n"
          "sigma* for each row of a table, from the atoms stored in a result file, with no new solve.\n"
          "The exit status is 3 if a row needs more steps than the run took; the table is still written.",
      .groups = {{"Options",
                  {{"materials", "FILE",
                    "A table with the columns sigma1_re, sigma1_im, sigma2_re, sigma2_im (a missing _im is "
                    "0), or sigma1, sigma2 as complex numbers. Other columns are copied."},
                   {"output", "FILE", "The CSV file to write."},
                   {"tolerance", "T", "On a row's error bound, relative to its largest entry (the run's)."},
                   {"overwrite", "", "Replace an existing output."}}}},
      .examples =
          "  grainspec sweep ice.h5 --materials crystal.csv --output fabric.csv\n"
          "  grainspec plot fabric.csv --output fabric.png\n",
      .most_operands = 1};
}

}  // namespace

int sweep_command(const Arguments& arguments) {
  const Options options(syntax(), arguments);
  if (options.wants_help()) {
    std::cout << help(syntax());
    return status::done;
  }
  if (options.operands().empty()) throw InputError("name the result file to sweep; see --help");
  const SweepRequest request{.result = options.operands()[0],
                             .materials = options.required("materials"),
                             .output = options.required("output"),
                             .overwrite = options.has("overwrite"),
                             .tolerance = options.real("tolerance")};
  const SweepReport report = sweep(request, tell);
  std::cout << request.output.string() << ": " << report.rows << (report.rows == 1 ? " row" : " rows")
            << ", from " << report.realizations
            << (report.realizations == 1 ? " realization\n" : " realizations\n");
  return report.rows_above_tolerance > 0 ? status::missed_tolerance : status::done;
}

}  // namespace grainspec::cli
