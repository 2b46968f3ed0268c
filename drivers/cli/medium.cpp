#include <iostream>

#include "grainspec/io/summary.hpp"
#include "run_options.hpp"

namespace grainspec::cli {
namespace {

Syntax medium_syntax() {
  return {
      "grainspec medium [options] --output M.h5\n\n"
      "Writes the medium that run would solve as realization --first.\n",
      {option_group(OptionTopic::medium),
       {"Output",
        {{"output", "FILE", "The medium file to write."},
         {"overwrite", "", "Replace it if it exists."},
         {"config", "FILE", "Take the medium options of an INI file for run; the command line wins."},
         {"quiet", "", "Print no summary."}}}},
      "  grainspec medium --voronoi 200 --size 64 --orientations watson --concentration 5 --output m.h5\n"
      "  grainspec medium --input scan.ang --frame edax2 --crop 0:256,0:256 --output scan.h5\n"};
}

Arguments without_config(const Arguments& arguments) {
  Arguments kept;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i] == "--config")
      ++i;
    else if (!arguments[i].starts_with("--config="))
      kept.push_back(arguments[i]);
  }
  return kept;
}

}  // namespace

int medium_command(const Arguments& arguments) {
  const Syntax syntax = medium_syntax();
  // The output named in a run's file is that run's result, which a medium must not replace.
  const Options options(syntax, without_config(arguments));
  if (options.wants_help()) {
    std::cout << help(syntax);
    return status::done;
  }
  const Options with_config(run_syntax(), arguments);
  MediumOptions medium = read_job_options(with_config).medium;
  const Path output = options.required("output");
  require_writable(output, options.has("overwrite"));
  if (const auto config = with_config.text("config")) require_distinct(output, *config);
  medium.realizations = 1;
  MediumSource source(medium, [](const std::string& warning) { tell("warning: " + warning); });
  for (const Path& input : source.files()) require_distinct(output, input);
  write_medium_file(source, medium.first, output, quoted_command("medium", arguments));

  if (options.has("quiet")) return status::done;
  std::cout << medium_text(source.parameters(), source.facts()) << "Wrote "
            << (source.is_fixed() ? "the medium" : "realization " + std::to_string(medium.first)) << " to "
            << output.string() << ".\n";
  return status::done;
}

}  // namespace grainspec::cli
