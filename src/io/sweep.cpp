#include "grainspec/io/sweep.hpp"

#include <set>
#include <utility>

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"
#include "grainspec/io/summary.hpp"
#include "grainspec/transport/solver.hpp"
#include "io/material_table.hpp"

namespace grainspec {
namespace {

std::vector<std::string> added_names(int dim) {
  std::vector<std::string> names;
  const auto add = [&](const std::string& mean) {
    for (const char* kind : {"", "_stderr"})
      for (int i = 0; i < dim; ++i)
        for (int j = i; j < dim; ++j)
          for (const char* part : {"_re", "_im"}) names.push_back(mean + "xyz"[i] + "xyz"[j] + kind + part);
  };
  add("sigma_");
  names.emplace_back("error_bound");
  add("estimate_");
  return names;
}

/// All but those of an earlier sweep, so that its output can serve as a table again.
std::vector<std::size_t> copied_columns(const Table& table, const Notify& notify) {
  std::set<std::string> added;
  for (const std::string& name : added_names(3)) added.insert(column_key(name));
  std::vector<std::size_t> columns;
  std::vector<std::string> replaced;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    const std::string& name = table.header()[column];
    if (added.contains(column_key(name)))
      replaced.push_back(name);
    else
      columns.push_back(column);
  }
  if (!replaced.empty())
    notify("the columns " + in_quotes(join(replaced, ", ")) + " are not copied: the sweep writes its own");
  return columns;
}

void write_table(const Path& path, const MaterialTable& input, const SweptMeans& swept, int dim,
                 const Notify& notify) {
  const Table& table = input.table;
  const std::vector<std::size_t> copied = copied_columns(table, notify);
  CsvWriter writer;
  for (const std::size_t column : copied) writer.text(table.header()[column]);
  for (const std::string& name : added_names(dim)) writer.text(name);
  writer.end_row();
  const auto add = [&writer, dim](const Tensor& tensor) {
    for (int i = 0; i < dim; ++i)
      for (int j = i; j < dim; ++j) {
        writer.number(tensor(i, j).real());
        writer.number(tensor(i, j).imag());
      }
  };
  for (std::size_t row = 0; row < input.rows.size(); ++row) {
    for (const std::size_t column : copied) writer.text(table.portable(input.rows[row], column));
    add(swept.sigma[row]);
    add(swept.sigma_stderr[row]);
    writer.number(swept.error.bound(input.materials[row]) + swept.allowance[row]);
    add(swept.estimate[row]);
    add(swept.estimate_stderr[row]);
    writer.end_row();
  }
  write_text_file(path, writer.contents());
}

std::string steps_option(Index steps, bool in_double) {
  const std::string count = std::to_string(steps);
  return (in_double ? "`precision` double `steps` " : "`steps` ") + count +
         (steps > SolverOptions().max_steps ? " `max-steps` " + count : "");
}

SweepReport check_rows(const MaterialTable& input, const SweptMeans& swept, double tolerance,
                       const Notify& notify) {
  const std::vector<Material>& materials = input.materials;
  constexpr Index most_named = 5;
  bool warned_of_rounding = false, needs_double = false;
  SweepReport report{.rows = std::ssize(materials), .realizations = swept.realizations};
  for (std::size_t row = 0; row < materials.size(); ++row) {
    const double allowed = tolerance * largest_entry(swept.sigma[row]);
    const double bound = swept.error.bound(materials[row]) + swept.allowance[row];
    if (rounding_error(materials[row]) > tolerance && !std::exchange(warned_of_rounding, true))
      notify("warning: at the contrast of line " + std::to_string(input.rows[row].line) +
             ", rounding may cost about " + format_number(rounding_error(materials[row]), 1) + " of sigma*");
    if (bound <= allowed) continue;
    const double left = allowed - swept.allowance[row];
    needs_double = needs_double || left <= 0;
    const Index steps = swept.error.steps_needed(materials[row], left > 0 ? left : allowed);
    report.steps_needed = std::max(report.steps_needed, steps);
    if (++report.rows_above_tolerance <= most_named)
      notify(input.table.path().string() + ", line " + std::to_string(input.rows[row].line) +
             ": the error bound is " + format_number(bound / largest_entry(swept.sigma[row]), 2) +
             " of sigma*, above the tolerance " + format_number(tolerance) + "; this row needs a run with " +
             steps_option(steps, left <= 0));
  }
  if (report.rows_above_tolerance > 1)
    notify(std::to_string(report.rows_above_tolerance) + " of " + std::to_string(report.rows) +
           " rows miss the tolerance; a run with " + steps_option(report.steps_needed, needs_double) +
           " serves them all");
  return report;
}

}  // namespace

SweepReport sweep(const SweepRequest& request, const Notify& notify) {
  if (!notify) return sweep(request, [](const std::string&) {});
  if (request.tolerance && !(*request.tolerance > 0)) throw InputError("`tolerance` must be positive");
  check_finished(request.result, notify);
  ResultFile result(request.result);
  require_atoms(result, request.result.string());
  require_distinct(request.output, request.result);
  require_distinct(request.output, request.materials);
  require_writable(request.output, request.overwrite);
  const MaterialTable input = read_material_table(request.materials, notify);
  if (result.kept() < result.realizations())
    notify("only " + std::to_string(result.kept()) + " of " + std::to_string(result.realizations()) +
           " realizations kept their atoms (`keep-atoms`), so the means and errors are theirs alone");

  const SweptMeans swept = sweep(result, input.materials);
  write_table(request.output, input, swept, result.description().lattice().dim, notify);
  return check_rows(input, swept, request.tolerance.value_or(result.description().tolerance()), notify);
}

}  // namespace grainspec
