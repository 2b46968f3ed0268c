#include <algorithm>

#include "base/time_shares.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/io/summary.hpp"
#include "grainspec/options/table.hpp"
#include "io/aligned_text.hpp"
#include "io/phase_summary.hpp"
#include "io/phase_text.hpp"

namespace grainspec {
namespace {

using Table = TextTable;

constexpr int value_digits = 8;
constexpr int bound_digits = 6;
constexpr int error_digits = 2;

std::string entry_name(int i, int j) { return {"xyz"[i], "xyz"[j]}; }

/// "name value, name value" for those of `names` that `parameters` holds, which then holds them no more.
std::string take(Attributes& parameters, const std::vector<std::string>& names) {
  std::string text;
  for (const std::string& name : names)
    if (const auto entry = parameters.extract(name))
      text += (text.empty() ? "" : ", ") + name + " " + to_text(entry.mapped());
  return text;
}

std::string progress_text(const Summary& summary) {
  std::string text = std::to_string(summary.realizations);
  if (summary.state != JobState::finished) text += " of " + std::to_string(summary.requested);
  if (summary.realizations > 0) text += " (index " + summary.indices + ")";
  if (summary.state == JobState::running) text += "; the job is running";
  if (summary.state == JobState::stopped) text += "; the job has stopped, and `resume` continues it";
  return text;
}

std::string accuracy_text(const Summary& summary) {
  const double rounding = rounding_error(summary.description.composite(), summary.description.lattice());
  const std::string of_rounding = rounding > summary.description.tolerance()
                                      ? ", which may cost " + format_number(rounding, 1) + " of sigma*"
                                      : "";
  if (summary.most_steps == 0 && summary.error_bound == 0) return "exact, but for rounding" + of_rounding;
  std::string steps = std::to_string(summary.fewest_steps);
  if (summary.most_steps > summary.fewest_steps) steps += " to " + std::to_string(summary.most_steps);
  const std::string after = "after " + steps + (summary.most_steps == 1 ? " step, " : " steps, ");
  if (summary.means && summary.error_bound <= rounding * largest_entry(summary.means->sigma))
    return after + "the error is that of rounding" + of_rounding;
  if (summary.bound_is_estimate)
    return after + "the error of sigma* is about " + format_number(summary.error_bound, error_digits) +
           " or less (with pores, an estimate and not a bound), and rounding" + of_rounding;
  return after + "no entry of sigma* is off by more than " +
         format_number(summary.error_bound, error_digits) + " and rounding" + of_rounding;
}

/// Empty if the file does not say.
std::string time_text(const Attributes& origin) {
  std::string text;
  for (const ActivityNames& activity : activities)
    if (const auto share = origin.find(activity.attribute);
        share != origin.end() && std::holds_alternative<double>(share->second))
      text += (text.empty() ? "" : ", ") + std::string(activity.words) + " " +
              std::to_string(std::lround(100 * std::get<double>(share->second))) + " %";
  return text;
}

/// The value of `name`, or nothing, which `attributes` then holds no more.
std::string take_value(Attributes& attributes, const std::string& name) {
  const auto entry = attributes.extract(name);
  return entry ? to_text(entry.mapped()) : "";
}

Table medium_rows(Attributes parameters, Attributes facts) {
  Table table;
  const auto add = [&](const std::string& label, const std::string& text) {
    if (!text.empty()) table.push_back({label, text});
  };
  const auto fact = [&](const std::string& name) { return take_value(facts, name); };
  add("Lattice", take(parameters, {"dim", "size", "spacing"}));
  add("Geometry", fact("geometry"));
  add("Grains", fact("grains"));
  add("Orientations", fact("orientations"));
  if (const std::string input = take_value(parameters, "input"); !input.empty()) {
    add("Input", input + " (" + take_value(parameters, "input-checksum") + ")");
    add("  format", fact("input_format"));
    add("  grid", fact("input_grid"));
    add("  phases", fact("input_phases"));
    add("  convention", fact("input_convention"));
    const std::string filled = fact("input_filled");
    const std::string causes = fact("input_non_indexed") + " non-indexed, " + fact("input_absent") +
                               " absent, " + fact("input_voids") + " voids";
    add("  filled sites", filled == "0" ? "none" : filled + ": " + causes);
    add("", fact("note"));
    parameters.erase("crop");  // The grid tells of it.
  }
  facts.erase(phase_names_fact);
  facts.erase(grain_sites_fact);
  for (const auto& [name, value] : facts) add(name, to_text(value));
  std::vector<std::string> names;
  for (const auto& entry : parameters) names.push_back(entry.first);
  add("Medium options", take(parameters, names));
  return table;
}

Table overview(const Summary& summary) {
  Attributes rest = without_job_options(summary.description.parameters);
  rest.erase("conductivity");  // The table of phases has it.
  if (!summary.description.composite().uses_material()) take(rest, {"sigma1", "sigma2"});
  const bool has_measures = !summary.description.measures().empty();
  if (!has_measures) take(rest, {"measures", "bins", "steps"});
  const std::string material = take(rest, {"sigma1", "sigma2", "interface-resistance"});
  const std::string method = take(rest, {"method", "scheme", "boundary", "measures", "bins"});
  const std::string limits = take(rest, {"tolerance", "steps", "max-steps", "precision", "fft-plan"});
  Table table = medium_rows(rest, summary.description.medium);
  table.insert(table.begin(), {"Realizations", progress_text(summary)});
  if (!material.empty()) table.push_back({"Material", material});
  table.insert(table.end(), {{"Solver", method}, {"", limits}});
  if (summary.realizations == 0) return table;
  const std::string atoms = has_measures ? "atoms of " + std::to_string(summary.kept) + " and " : "";
  table.push_back({"Stored", atoms + "fields of " + std::to_string(summary.fields.size()) + " realizations"});
  table.push_back({"Accuracy", accuracy_text(summary)});
  if (const std::string time = time_text(summary.description.origin); !time.empty())
    table.push_back({"Time", time});
  if (summary.unconverged > 0)
    table.push_back({"NOT CONVERGED", std::to_string(summary.unconverged) + " missed the tolerance (index " +
                                          summary.unconverged_indices + "), and the means include them"});
  return table;
}

Table tensors(const Means& means, int dim, bool with_errors) {
  Table table{{"", "sigma*", "rho*"}};
  if (with_errors) table = {{"", "sigma*", "standard error", "rho*", "standard error"}};
  for (int i = 0; i < dim; ++i)
    for (int j = i; j < dim; ++j) {
      auto& row = table.emplace_back(1, entry_name(i, j));
      const auto add = [&](Complex mean, Complex error) {
        const bool is_defined = !std::isnan(mean.real());
        row.push_back(
            !is_defined ? " -" : (std::signbit(mean.real()) ? "" : " ") + format_number(mean, value_digits));
        if (with_errors) row.push_back(is_defined ? format_number(error, error_digits) : "-");
      };
      add(means.sigma(i, j), means.sigma_stderr(i, j));
      add(means.rho(i, j), means.rho_stderr(i, j));
    }
  return table;
}

/// Empty where it is the plain mean.
std::string estimate_text(const Summary& summary, const Estimate& estimate) {
  if (estimate.method.empty() || summary.realizations < 2) return "";
  Table table{{"", "Improved mean", "standard error"}};
  const int dim = summary.description.lattice().dim;
  for (int i = 0; i < dim; ++i)
    for (int j = i; j < dim; ++j) {
      const Complex mean = estimate.sigma(i, j);
      table.push_back({entry_name(i, j),
                       (std::signbit(mean.real()) ? "" : " ") + format_number(mean, value_digits),
                       format_number(estimate.sigma_stderr(i, j), error_digits)});
    }
  return "\n" + aligned(table) + "The same mean of sigma* with less noise: " + estimate.method + ".\n";
}

std::string lens_text(const Lens& lens) {
  const auto range = [](Interval interval) {
    return format_number(interval.low, bound_digits) + " to " + format_number(interval.high, bound_digits);
  };
  const Extent box = extent(lens);
  if (box.imaginary.low == 0 && box.imaginary.high == 0) return range(box.real);
  return "Re " + range(box.real) + ", Im " + range(box.imaginary);
}

Table bounds(const Means& means, int dim) {
  if (means.mass_lenses.empty()) return {};
  Table table{{"", "Bounds from mu^0", means.moment_lenses.empty() ? "" : "from mu^0 and mu^1"}};
  for (int k = 0; k < dim; ++k)
    table.push_back({entry_name(k, k), lens_text(means.mass_lenses[k]),
                     means.moment_lenses.empty() ? "" : lens_text(means.moment_lenses[k])});
  return table;
}

Table estimates(const Means& means, int dim) {
  Table table{{"", means.phases.empty() ? "mu^0 = <n n>" : "mu^0 = <X1>", "Voigt", "Reuss", "Hill"}};
  for (int k = 0; k < dim; ++k) {
    table.push_back({entry_name(k, k), format_number(means.mass(k, k), bound_digits)});
    for (const Tensor* estimate : {&means.estimates.voigt, &means.estimates.reuss, &means.estimates.hill})
      table.back().push_back(format_number((*estimate)(k, k), bound_digits));
  }
  if (means.mass_lenses.empty())
    for (auto& row : table) row.erase(row.begin() + 1);
  return table;
}

}  // namespace

std::string medium_text(const Attributes& parameters, const Attributes& facts) {
  return aligned(medium_rows(parameters, facts));
}

std::string to_text(const Summary& summary) {
  std::string text = aligned(overview(summary));
  if (!summary.means) return text;
  const Means& means = *summary.means;
  const int dim = summary.description.lattice().dim;
  text += "\n" + aligned(tensors(means, dim, summary.realizations > 1)) +
          estimate_text(summary, means.estimate) +
          "These errors leave out those of the box and the lattice; grainspec converge finds them.\n";
  for (const Table& table : {phase_rows(means), bounds(means, dim), estimates(means, dim)})
    if (!table.empty()) text += "\n" + aligned(table);
  if (const Complex estimate = means.estimates.self_consistent; !std::isnan(estimate.real()))
    text +=
        "Self-consistent estimate, for an isotropic texture: " + format_number(estimate, bound_digits) + "\n";
  return text + phase_remarks(summary, means);
}

}  // namespace grainspec
