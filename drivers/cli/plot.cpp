#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <iostream>
#include <list>

#include "grainspec/base/error.hpp"
#include "grainspec/base/hdf5.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/table.hpp"
#include "grainspec/base/text.hpp"
#include "grainspec/io/summary.hpp"
#include "grainspec/study/study.hpp"
#include "options.hpp"

namespace grainspec::cli {
namespace {

constexpr int lacks_packages = 69;  // EX_UNAVAILABLE

/// Runs grainspec.plotting from the folder argv[1]. The working folder is kept off the search path.
std::string launcher() {
  return "import sys\n"
         "sys.path = [folder for folder in sys.path if folder]\n"
         "try:\n"
         "    import runpy, h5py, matplotlib\n"
         "    usable = matplotlib.__version_info__ >= (3, 6)\n"
         "except Exception:\n"
         "    usable = False\n"
         "if not usable:\n"
         "    sys.exit(" +
         std::to_string(lacks_packages) +
         ")\n"
         "sys.path.insert(0, sys.argv.pop(1))\n"
         "runpy.run_module('grainspec.plotting', run_name='__main__')\n";
}

Syntax syntax() {
  return {
      .usage =
          "grainspec plot FILE... --output P.png [options]\n\n"
          "Draws what a result, a study, a medium or a sweep's table holds. It needs a Python with h5py\n"
          "and matplotlib: python3, /usr/bin/python3, or the one that GRAINSPEC_PYTHON names.",
      .groups =
          {{"Options",
            {{"output", "FILE", "A .png, .pdf or .svg file. An existing one is replaced."},
             {"panels", "LIST",
              "From weights, spectrum, bounds, phases, current, grains, poles; for a sweep real, imaginary; "
              "for a study boxes, lattices, boxes-im, lattices-im, budget. "
              "NAME:N takes the panel from the N-th file. (All that the files hold.)"},
             {"columns", "N", "Panels side by side."},
             {"entry", "xx|yy|zz", "The diagonal entry of the measure and of sigma* (xx)."},
             {"measure", "mu|alpha|kappa|eta", "Only this measure."},
             {"realization", "I", "Whose weights and fields are drawn (the first)."},
             {"against", "COLUMN", "A sweep's horizontal axis (the first column that varies)."},
             {"symbol", "TEXT", "The letter in place of sigma, as for a permittivity."},
             {"dpi", "N", "Pixels an inch (200)."}}}},
      .examples =
          "  grainspec plot result.h5 --output result.png\n"
          "  grainspec plot medium.h5 --panels poles --output poles.pdf\n"
          "  grainspec plot a.h5 b.h5 --panels spectrum,bounds --entry yy --output both.svg\n"
          "  grainspec plot sweep.csv --against frequency --output sweep.png\n",
      .most_operands = 64};
}

std::string image_format(const Options& options) {
  const std::string extension = lower_case(Path(options.required("output")).extension().string());
  if (extension != ".png" && extension != ".pdf" && extension != ".svg")
    options.refuse("output", "the name must end in .png, .pdf or .svg");
  return extension.substr(1);
}

void add_panels(Arguments& words, const Options& options) {
  const std::vector<std::string> names{"weights",  "spectrum", "bounds",      "current",   "phases",
                                       "grains",   "poles",    "real",        "imaginary", "boxes",
                                       "lattices", "boxes-im", "lattices-im", "budget"};
  const std::string list = lower_case(options.required("panels"));
  for (const std::string_view item : split(list, ',')) {
    const auto colon = item.find(':');
    std::string panel(trim(item.substr(0, colon)));
    if (std::find(names.begin(), names.end(), panel) == names.end())
      options.refuse("panels", "expected names from " + join(names, ", ") + suggestion(panel, names));
    if (colon != item.npos) {
      const Index file = parse_integer(item.substr(colon + 1)).value_or(0);
      if (file < 1 || file > std::ssize(options.operands()))
        options.refuse("panels", "expected a file's number, from 1 to " +
                                     std::to_string(options.operands().size()) + ", after the colon");
      panel += ":" + std::to_string(file);
    }
    words.push_back("--panel=" + panel);
  }
}

/// The options, checked, as the plotter takes them.
Arguments plotter_options(const Options& options) {
  const std::vector<std::string> entries{"xx", "yy", "zz"};
  const std::vector<std::string> measures{"mu", "alpha", "kappa", "eta"};
  Arguments words{"--format=" + image_format(options),
                  "--entry=" + entries[options.choice("entry", entries).value_or(0)],
                  "--dpi=" + std::to_string(options.integer("dpi", 20, 1200).value_or(200))};
  if (const auto measure = options.choice("measure", measures))
    words.push_back("--measure=" + measures[*measure]);
  if (const auto columns = options.integer("columns", 1, 12))
    words.push_back("--columns=" + std::to_string(*columns));
  if (const auto index = options.integer("realization", 0))
    words.push_back("--realization=" + std::to_string(*index));
  if (const auto column = options.text("against")) words.push_back("--against=" + *column);
  if (const auto symbol = options.text("symbol")) words.push_back("--symbol=" + *symbol);
  if (options.has("panels")) add_panels(words, options);
  return words;
}

bool is_entry(const std::string& column) {
  const std::string name = lower_case(column);
  return name.starts_with("sigma_x") || name.starts_with("sigma_y") || name.starts_with("sigma_z");
}

/// A sweep's table as plain CSV, however a spreadsheet has saved it since.
std::string plain_table(const Path& path) {
  constexpr Index header_bytes = 1 << 16;  // A map of gigabytes is not read as a table.
  const std::string refusal =
      path.string() +
      " is not a result file, a medium file or a sweep's table; `grainspec medium` converts a map";
  if (lower_case(decode_text(read_bytes(path, header_bytes))).find("sigma_xx_re") == std::string::npos)
    throw InputError(refusal);
  const Table table(path, {"sigma_xx_re", "sigma_xx_im", "error_bound"});
  if (!table.column("sigma_xx_re")) throw InputError(refusal);
  CsvWriter writer;
  for (const std::string& name : table.header()) writer.text(name);
  writer.end_row();
  for (const Table::Row& row : table.rows()) {
    for (std::size_t column = 0; column < table.columns(); ++column)
      if (is_entry(table.header()[column]) && !row.cells[column].empty())
        writer.number(table.real(row, column));
      else
        writer.text(table.portable(row, column));
    writer.end_row();
  }
  return writer.contents();
}

/// The exit status, or nothing if the program cannot be started.
std::optional<int> run_program(Arguments words) {
  std::vector<char*> pointers;
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  pid_t child = 0;
  if (posix_spawnp(&child, pointers[0], nullptr, nullptr, pointers.data(), environ) != 0) return std::nullopt;
  int state = 0;
  while (waitpid(child, &state, 0) < 0)
    if (errno != EINTR) throw Failure("lost track of the plotter");
  if (!WIFEXITED(state)) throw Failure("the plotter was ended by signal " + std::to_string(WTERMSIG(state)));
  return WEXITSTATUS(state);
}

int run_plotter(const Arguments& options) {
  const Path driver = std::filesystem::read_symlink("/proc/self/exe");
  const Path folder = driver.parent_path().parent_path() / "share/grainspec/python";
  if (!exists(folder / "grainspec/plotting/__main__.py"))
    throw Failure("the plotter is missing from " + folder.string() + "; keep bin and share side by side");
  const char* chosen = std::getenv("GRAINSPEC_PYTHON");
  Arguments pythons{"python3", "/usr/bin/python3"};
#ifdef GRAINSPEC_STACK_PYTHON
  pythons.insert(pythons.begin(), GRAINSPEC_STACK_PYTHON);
#endif
  if (chosen != nullptr && *chosen != '\0') pythons = {chosen};
  for (const std::string& python : pythons) {
    Arguments words{python, "-B", "-c", launcher(), folder.string(), "--driver=" + driver.string()};
    words.insert(words.end(), options.begin(), options.end());
    const int result = run_program(words).value_or(lacks_packages);
    if (result != lacks_packages) return result;
  }
  throw Failure("found no Python with h5py and matplotlib 3.6 or later (tried " + join(pythons, ", ") +
                "); run 'apt-get install python3-h5py python3-matplotlib' or 'pip install h5py matplotlib', "
                "or set GRAINSPEC_PYTHON");
}

}  // namespace

int plot_command(const Arguments& arguments) {
  const Options options(syntax(), arguments);
  if (options.wants_help()) {
    std::cout << help(syntax());
    return status::done;
  }
  if (options.operands().empty()) throw InputError("name the file to draw; see --help");
  Arguments words = plotter_options(options);
  const Path output = options.required("output");
  require_writable(output, true);
  PendingFile figure(output);
  words.push_back("--output=" + figure.temporary().string());
  std::list<PendingFile> tables;  // Never committed, so they are removed.
  for (const std::string& operand : options.operands()) {
    const std::string name = study_file(operand);
    check_finished(name, tell);
    require_readable(name);
    require_distinct(output, name);
    Path path = name;
    if (!h5::is_hdf5(path)) {
      path = tables.emplace_back(with_suffix(output, "." + std::to_string(tables.size()))).temporary();
      write_text_file(path, plain_table(name));
    } else {
      h5::open_file(path).close();  // Names the cause if the file is cut off.
    }
    words.insert(words.end(), {"--name=" + name, "--path=" + path.string()});
  }
  const int result = run_plotter(words);
  if (result == status::done) figure.commit();
  return result == status::done || result == status::bad_input ? result : status::failure;
}

}  // namespace grainspec::cli
