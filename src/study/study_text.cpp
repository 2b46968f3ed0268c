#include <numeric>

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"
#include "grainspec/options/table.hpp"
#include "grainspec/study/study.hpp"
#include "io/aligned_text.hpp"

namespace grainspec {
namespace {

constexpr int value_digits = 7;
constexpr int error_digits = 2;

std::string signed_text(Complex value) {
  return (std::signbit(value.real()) ? "" : " ") + format_number(value, value_digits);
}

/// "name value, name value" for the options of a topic, which `parameters` then holds no more.
std::string take_topic(Attributes& parameters, OptionTopic topic) {
  std::vector<std::string> parts;
  for (const Option& option : option_group(topic).options)
    if (const auto entry = parameters.extract(option.name))
      parts.push_back(option.name + " " + to_text(entry.mapped()));
  return join(parts, ", ");
}

std::string verdict(const Study& study, const std::string& target) {
  const std::string reached =
      std::isnan(study.relative_error())
          ? "there is no interval yet"
          : "the error is " + format_number(study.relative_error(), error_digits) + " of the largest entry";
  if (study.state == JobState::running)
    return "The study is running; " + reached + ", and the target is " + target;
  if (study.state == JobState::stopped)
    return "The study has stopped, and `resume` continues it; " + reached + ", and the target is " + target;
  return (study.target_met ? "The target of " + target + " is met: "
                           : "TARGET NOT MET: it is " + target + ", and ") +
         reached;
}

TextTable levels(const Study& study) {
  TextTable table{{"Grains", "Lattice", "Realizations", " sigma*_xx", "standard error",
                   " less the lattice before", "standard error", "Seconds"}};
  for (const StudyLevel& level : study.levels) {
    const bool is_step = level.refinement > 0;
    table.push_back({level.grains > 0 ? std::to_string(level.grains) : "the map's", size_text(level.lattice),
                     std::to_string(level.realizations), signed_text(level.mean(0, 0)),
                     format_number(level.standard_error(0, 0), error_digits),
                     is_step ? (std::signbit(level.difference(0, 0).real()) ? "" : " ") +
                                   format_number(level.difference(0, 0), 3)
                             : "",
                     is_step ? format_number(level.difference_stderr(0, 0), error_digits) : "",
                     format_number(level.seconds, 3)});
  }
  return table;
}

TextTable limit(const Study& study) {
  TextTable table{{"", " sigma* of the limit", "95 % error", "= sampling", "+ box", "+ lattice", "+ solver"}};
  const int dim = study.description.lattice().dim;
  const bool is_map = study.description.parameters.contains("input");
  const ErrorBudget& parts = study.errors;
  for (int i = 0; i < dim; ++i)
    for (int j = i; j < dim; ++j) {
      auto& row = table.emplace_back();
      row = {{"xyz"[i], "xyz"[j]}, signed_text(study.sigma(i, j))};
      for (const Tensor* error : {&study.error, &parts.sampling, &parts.box, &parts.lattice, &parts.solver})
        row.push_back(is_map && error == &parts.box ? "unknown"
                                                    : format_number((*error)(i, j), error_digits));
    }
  return table;
}

std::string single_run_text(const Study& study, const SingleRun& run) {
  const double seconds =
      std::accumulate(study.levels.begin(), study.levels.end(), 0.0,
                      [](double sum, const StudyLevel& level) { return sum + level.seconds; });
  return "For that accuracy a single run would need " + run.options + ", which takes about " +
         format_duration(run.core_seconds) + " of one core; this study took " + format_duration(seconds) +
         ".\n";
}

}  // namespace

double Study::relative_error() const {
  if (std::isnan(error(0, 0).real())) return NAN;
  return largest_entry(error) > 0 ? largest_entry(error) / largest_entry(sigma) : 0;
}

std::string to_text(const Study& study) {
  Attributes parameters = study.description.parameters;
  const auto target = parameters.extract("target");
  std::vector<std::string> material{take_topic(parameters, OptionTopic::material),
                                    take_topic(parameters, OptionTopic::phases)};
  if (!study.description.composite().uses_material()) material[0].clear();
  std::erase(material, "");
  const std::string solver = take_topic(parameters, OptionTopic::solver);
  std::string text = "A study of sigma* in the continuum, starting from:\n" +
                     medium_text(parameters, study.description.medium) + "\n" +
                     aligned({{"Material", join(material, ", ")}, {"Solver", solver}});
  if (!study.levels.empty()) text += "\n" + aligned(levels(study));
  if (!std::isnan(study.relative_error())) text += "\n" + aligned(limit(study));
  text += "\n" + verdict(study, target ? to_text(target.mapped()) : "unknown") + ".\n";
  for (const std::string& note : study.notes) text += note + "\n";
  return study.single_run ? text + single_run_text(study, *study.single_run) : text;
}

}  // namespace grainspec
