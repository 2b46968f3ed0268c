#include "grainspec/io/summary.hpp"

#include "ensemble/improved_mean.hpp"
#include "ensemble/output_lock.hpp"
#include "io/part.hpp"
#include "io/phase_summary.hpp"

namespace grainspec {
namespace {

void add_lenses(Means& means, const Statistics& statistics, const Layout& layout, const Material& material) {
  const std::vector<double>& mean = statistics.means();
  const MeasureKind kind = layout.measures[0];
  const auto [mass, moment] = moments_of_mu(kind, layout.dim, layout.real_tensor(mean, layout.moments(0)),
                                            layout.real_tensor(mean, layout.moments(0) + layout.entries()));
  const bool has_moment = kind == MeasureKind::mu || kind == MeasureKind::alpha || statistics.count() == 1;
  means.mass = mass;
  means.estimates = classical_estimates(material, mass, layout.dim);
  for (int k = 0; k < layout.dim; ++k) {
    means.mass_lenses.push_back(bounding_lens(material, mass(k, k)));
    if (has_moment) means.moment_lenses.push_back(bounding_lens(material, mass(k, k), moment(k, k)));
  }
}

Means means_of(const Statistics& statistics, const Description& description) {
  const Layout layout(description);
  const std::vector<double>& mean = statistics.means();
  const std::vector<double> error = statistics.standard_errors();
  Means means;
  means.sigma = layout.complex_tensor(mean, layout.sigma());
  means.sigma_stderr = layout.complex_tensor(error, layout.sigma());
  means.rho = layout.complex_tensor(mean, layout.rho());
  means.rho_stderr = layout.complex_tensor(error, layout.rho());
  means.mass.entries.fill(NAN);
  if (!layout.measures.empty()) add_lenses(means, statistics, layout, description.material());
  if (layout.has_phase_means) add_phases(means, description, mean);
  return means;
}

void add_rows(Summary& summary, const Parts& parts) {
  IndexSet unconverged;
  std::optional<int> fewest_steps;
  const Statistics statistics = for_each_record(parts, {}, [&](const Record& record) {
    const Row& row = record.row;
    if (!row.converged) unconverged.append({row.index, row.index + 1});
    summary.error_bound = std::max(summary.error_bound, row.error_bound);
    summary.bound_is_estimate |= row.bound_is_estimate;
    if (std::isnan(row.rho(0, 0).real())) ++summary.without_path;
    summary.most_steps = std::max(summary.most_steps, row.steps);
    fewest_steps = std::min(fewest_steps.value_or(row.steps), row.steps);
  });
  summary.fewest_steps = fewest_steps.value_or(0);
  summary.unconverged = unconverged.size();
  summary.unconverged_indices = unconverged.text();
  if (statistics.count() == 0) return;
  Means& means = summary.means.emplace(means_of(statistics, summary.description));
  means.estimate = estimate_of(summary.description, statistics, [&parts](const RowVisitor& visit) {
    for_each_record(parts, {}, [&visit](const Record& record) { visit(record.row.sigma, record.controls); });
  });
}

Summary summary_of(const Parts& parts, JobState state) {
  Summary summary;
  summary.state = state;
  summary.description = parts.back().description;
  const IndexSet finished = indices_of(parts);
  summary.realizations = finished.size();
  summary.indices = finished.text();
  summary.requested = finished.size();
  if (summary.state != JobState::finished) {
    const Index first = summary.description.integer("first");
    summary.requested =
        (finished + IndexSet(first, first + summary.description.integer("realizations"))).size();
  }
  summary.kept = leading_with_atoms(parts).size();
  for (const auto& entry : fields_of(parts)) summary.fields.push_back(entry.first);
  add_rows(summary, parts);
  return summary;
}

Summary read_summary(const Path& output) {
  const Parts parts = parts_of(output);
  if (parts.back().name == output) return summary_of(parts, JobState::finished);
  return summary_of(parts, OutputLock::is_held(output) ? JobState::running : JobState::stopped);
}

}  // namespace

void check_finished(const Path& output, const Notify& warn) {
  if (!Checkpoint(output).exists()) return;
  if (!exists(output))
    throw InputError(
        output.string() +
        " is unfinished: end its job with run `resume`, or copy what it has with grainspec merge");
  if (warn)
    warn("warning: a job that will replace " + output.string() + " is unfinished; the older result is used");
}

Summary summarize(ResultFile& result) { return summary_of({part_of(result)}, JobState::finished); }

Summary summarize(const Path& output) {
  // A job that ends meanwhile takes its checkpoint away under the reader, and leaves the result instead.
  const Checkpoint checkpoint(output);
  if (checkpoint.exists()) {
    try {
      Summary summary = read_summary(output);
      if (checkpoint.exists()) return summary;
    } catch (const std::runtime_error&) {
      if (checkpoint.exists()) throw;
    }
  }
  return read_summary(output);
}

}  // namespace grainspec
