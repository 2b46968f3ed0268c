#include "show.hpp"

#include <iostream>
#include <nlohmann/json.hpp>

#include "grainspec/base/hdf5.hpp"
#include "grainspec/io/summary.hpp"
#include "grainspec/medium/source.hpp"
#include "grainspec/study/study.hpp"
#include "options.hpp"

namespace grainspec::cli {
namespace {

using Json = nlohmann::ordered_json;

Syntax syntax() {
  return {
      .usage =
          "grainspec show F.h5 [--json]\n\n"
          "The parameters and the progress of a finished, running or stopped job, and its sigma* and rho*\n"
          "with their errors, bounds and classical estimates. Of a medium file, the lattice.\nOf a study of "
          "converge, its levels and its limit.",
      .groups = {{"Options", {{"json", "", "Print one JSON object."}}}},
      .examples = "  grainspec show plane.h5\n  grainspec show plane.h5 --json | jq .sigma\n",
      .most_operands = 1};
}

template <class T>
Json json_of(const T& value) {
  return value;
}

Json json_of(Complex value) { return Json::array({value.real(), value.imag()}); }

Json json_of(const Attributes& attributes) {
  Json object = Json::object();
  for (const auto& entry : attributes)
    object[entry.first] = std::visit([](const auto& value) { return json_of(value); }, entry.second);
  return object;
}

Json json_of(const std::vector<Lens>& lenses) {
  Json list;  // Null if there is none.
  for (const Lens& lens : lenses) {
    const Extent box = extent(lens);
    list.push_back(
        {{"real", {box.real.low, box.real.high}}, {"imaginary", {box.imaginary.low, box.imaginary.high}}});
  }
  return list;
}

template <class T>
Json json_of(const Matrix3<T>& tensor, int dim) {
  Json rows;
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j) rows[i][j] = json_of(tensor(i, j));
  return rows;
}

void add_phases(Json& object, const Means& means) {
  for (const PhaseShare& phase : means.phases)
    object["phases"].push_back({{"number", phase.number},
                                {"name", phase.name},
                                {"fraction", phase.fraction},
                                {"conductivity", to_text(phase.conductivity)}});
  if (means.hashin_shtrikman)
    object["bounds"]["hashin_shtrikman"] = {means.hashin_shtrikman->low, means.hashin_shtrikman->high};
  if (means.kapitza)
    object["kapitza"] = {{"length", means.kapitza->length},
                         {"sites", means.kapitza->sites},
                         {"grain_sizes", means.kapitza->grain_sizes}};
}

/// NaN is printed as null.
Json json_of(const Summary& summary) {
  const int dim = summary.description.lattice().dim;
  Means nothing;
  for (Tensor* tensor : {&nothing.sigma, &nothing.sigma_stderr, &nothing.rho, &nothing.rho_stderr,
                         &nothing.estimate.sigma, &nothing.estimate.sigma_stderr})
    tensor->entries.fill({NAN, NAN});
  const Means& means = summary.means ? *summary.means : nothing;
  Json object{{"state", name_of(summary.state)},
              {"realizations", summary.realizations},
              {"requested", summary.requested},
              {"unconverged", summary.unconverged},
              {"sigma", json_of(means.sigma, dim)},
              {"sigma_stderr", json_of(means.sigma_stderr, dim)},
              {"estimate", json_of(means.estimate.sigma, dim)},
              {"estimate_stderr", json_of(means.estimate.sigma_stderr, dim)},
              {"estimate_method", means.estimate.method},
              {"rho", json_of(means.rho, dim)},
              {"rho_stderr", json_of(means.rho_stderr, dim)},
              {"error_bound", summary.error_bound},
              {"bound_is_estimate", summary.bound_is_estimate},
              {"without_path", summary.without_path},
              {"steps", {summary.fewest_steps, summary.most_steps}},
              {"kept", summary.kept},
              {"fields", summary.fields}};
  if (summary.means) {
    object["mass"] = json_of(means.mass, dim);
    object["bounds"] = {{"mass", json_of(means.mass_lenses)}, {"moment", json_of(means.moment_lenses)}};
    object["estimates"] = {{"voigt", json_of(means.estimates.voigt, dim)},
                           {"reuss", json_of(means.estimates.reuss, dim)},
                           {"hill", json_of(means.estimates.hill, dim)},
                           {"self_consistent", json_of(means.estimates.self_consistent)}};
    add_phases(object, means);
  }
  object["parameters"] = json_of(summary.description.parameters);
  object["medium"] = json_of(summary.description.medium);
  object.update(json_of(summary.description.origin));
  return object;
}

Json json_of(const StudyLevel& level) {
  const int dim = level.lattice.dim;
  return {{"grains", level.grains > 0 ? Json(level.grains) : Json()},
          {"sites", level.lattice.sites()},
          {"size", std::vector(level.lattice.size.begin(), level.lattice.size.begin() + dim)},
          {"spacing", std::vector(level.lattice.spacing.begin(), level.lattice.spacing.begin() + dim)},
          {"refinement", level.refinement},
          {"realizations", level.realizations},
          {"mean", json_of(level.mean, dim)},
          {"standard_error", json_of(level.standard_error, dim)},
          {"difference", json_of(level.difference, dim)},
          {"difference_stderr", json_of(level.difference_stderr, dim)},
          {"seconds", level.seconds}};
}

Json json_of(const Study& study) {
  const int dim = study.description.lattice().dim;
  Json object{{"state", name_of(study.state)},
              {"target_met", study.target_met},
              {"sigma", json_of(study.sigma, dim)},
              {"error", json_of(study.error, dim)},
              {"errors",
               {{"sampling", json_of(study.errors.sampling, dim)},
                {"box", json_of(study.errors.box, dim)},
                {"lattice", json_of(study.errors.lattice, dim)},
                {"solver", json_of(study.errors.solver, dim)}}},
              {"relative_error", study.relative_error()},
              {"box_error_known", !study.description.parameters.contains("input")},
              {"notes", Json::array()},
              {"single_run", Json()},
              {"levels", Json::array()}};
  for (const std::string& note : study.notes) object["notes"].push_back(with_flags(note));
  if (const auto& run = study.single_run)
    object["single_run"] = {{"options", with_flags(run->options)},
                            {"realizations", run->realizations},
                            {"sites", run->sites},
                            {"core_seconds", run->core_seconds}};
  for (const StudyLevel& level : study.levels) object["levels"].push_back(json_of(level));
  object["parameters"] = json_of(study.description.parameters);
  object["medium"] = json_of(study.description.medium);
  object.update(json_of(study.description.origin));
  return object;
}

void print(const Json& object) {
  std::cout << object.dump(-1, ' ', false, Json::error_handler_t::replace) << '\n';
}

bool warn_unless_converged(const Summary& summary) {
  if (summary.unconverged > 0)
    tell(std::to_string(summary.unconverged) + " of " + std::to_string(summary.realizations) +
         " realizations missed the tolerance (index " + summary.unconverged_indices +
         "); run again with --overwrite and a larger --max-steps or --tolerance");
  return summary.unconverged == 0;
}

void show_study(const Path& output, bool json) {
  const Study study = read_study(output);
  if (json) return print(json_of(study));
  std::cout << with_flags(to_text(study));
}

void show_medium(const Path& path, bool json) {
  MediumOptions options;
  options.input = path;
  const MediumSource source(options, tell);
  if (json) return print({{"parameters", json_of(source.parameters())}, {"medium", json_of(source.facts())}});
  std::cout << "A medium, for run --input.\n" << medium_text(source.parameters(), source.facts());
}

}  // namespace

bool print_summary(const Path& output) {
  const Summary summary = summarize(output);
  std::cout << with_flags(to_text(summary)) << std::flush;
  return warn_unless_converged(summary);
}

int show_command(const Arguments& arguments) {
  const Options options(syntax(), arguments);
  if (options.wants_help()) {
    std::cout << help(syntax());
    return status::done;
  }
  if (options.operands().empty()) throw InputError("name the result file; see --help");
  const Path path = options.operands()[0];
  if (is_study(path)) {
    show_study(path, options.has("json"));
  } else if (h5::is_hdf5(path) && h5::exists(h5::open_file(path), "axis")) {
    show_medium(path, options.has("json"));
  } else if (options.has("json")) {
    const Summary summary = summarize(path);
    print(json_of(summary));
    warn_unless_converged(summary);
  } else {
    print_summary(path);
  }
  return status::done;
}

}  // namespace grainspec::cli
