#include "grainspec/io/sweep.hpp"

#include <set>
#include <utility>

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/table.hpp"
#include "grainspec/base/text.hpp"
#include "grainspec/ensemble/statistics.hpp"
#include "grainspec/io/result.hpp"
#include "grainspec/io/summary.hpp"
#include "grainspec/transport/solver.hpp"
#include "grainspec/transport/sweep.hpp"

namespace grainspec {
namespace {

/// Where a table gives one conductivity: as a complex number, or as a real and perhaps an imaginary part.
class ConductivityColumns {
 public:
  ConductivityColumns(const Table& table, const std::string& name)
      : table_(table),
        name_(name),
        whole_(table.column(name)),
        real_(either(name + "_re", name + "_real")),
        imaginary_(either(name + "_im", name + "_imag")) {
    if (whole_ && (real_ || imaginary_))
      refuse("give either the column " + name + " or " + name + "_re and " + name + "_im, not both");
    if (!whole_ && !real_)
      refuse("no column is called " + name + " or " + name + "_re" +
             (table.header().empty() ? "; add a header line"
                                     : " among " + in_quotes(join(table.header(), ", "))));
  }

  [[nodiscard]] Complex read(const Table::Row& row) const {
    if (whole_) return table_.complex(row, *whole_);
    return {table_.real(row, *real_), imaginary_ ? table_.real(row, *imaginary_) : 0};
  }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool lacks_imaginary_part() const { return real_ && !imaginary_; }
  /// More than one column has the name in its own.
  [[nodiscard]] bool has_namesake() const {
    return std::count_if(table_.header().begin(), table_.header().end(), [this](const std::string& column) {
             return column_key(column).find(name_) != std::string::npos;
           }) > 1;
  }
  /// What the header has in brackets.
  [[nodiscard]] std::string unit() const {
    const std::string& column = table_.header()[whole_.value_or(real_.value_or(0))];
    const std::size_t open = column.find_first_of("([");
    if (open == std::string::npos) return "";
    return std::string(trim(column.substr(open + 1, column.find_last_of(")]") - open - 1)));
  }

 private:
  [[nodiscard]] std::optional<std::size_t> either(const std::string& name, const std::string& alias) const {
    if (table_.column(name) && table_.column(alias))
      refuse("give either " + name + " or " + alias + ", not both");
    return table_.column(name) ? table_.column(name) : table_.column(alias);
  }
  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(table_.path().string() + ": " + cause);
  }

  const Table& table_;
  std::string name_;
  std::optional<std::size_t> whole_;
  std::optional<std::size_t> real_;
  std::optional<std::size_t> imaginary_;
};

std::vector<std::string> material_names() {
  std::vector<std::string> names;
  for (const std::string name : {"sigma1", "sigma2"})
    for (const char* part : {"", "_re", "_im", "_real", "_imag"}) names.push_back(name + part);
  return names;
}

/// A misspelt name would lose an imaginary part, and two units would skew every row, without a word.
void warn_of_likely_slips(const Table& table, const ConductivityColumns& along,
                          const ConductivityColumns& across, const Notify& notify) {
  const std::string warning = "warning: " + table.path().string();
  for (const ConductivityColumns* columns : {&along, &across}) {
    const bool is_odd_one = along.lacks_imaginary_part() != across.lacks_imaginary_part();
    if (columns->lacks_imaginary_part() && (is_odd_one || columns->has_namesake()))
      notify(warning + " has no column " + columns->name() + "_im, so that part is taken as 0");
  }
  if (!along.unit().empty() && !across.unit().empty() && along.unit() != across.unit())
    notify(warning + " gives sigma1 in " + in_quotes(along.unit()) + " and sigma2 in " +
           in_quotes(across.unit()) + ", but units are not converted");
}

std::vector<Material> read_materials(const Table& table, const Notify& notify) {
  const ConductivityColumns along(table, "sigma1");
  const ConductivityColumns across(table, "sigma2");
  std::vector<Material> materials;
  for (const Table::Row& row : table.rows()) {
    materials.push_back({along.read(row), across.read(row)});
    try {
      validate(materials.back());
    } catch (const InputError& error) {
      table.refuse(row, error.what());
    }
  }
  warn_of_likely_slips(table, along, across, notify);
  return materials;
}

/// 2.000 among decimal commas may be two thousand, but would pass for two once it is copied.
void require_plain_numbers(const Table& table) {
  for (const Table::Row& row : table.rows())
    for (std::size_t column = 0; column < table.columns(); ++column)
      if (std::isfinite(parse_real(row.cells[column]).value_or(NAN))) std::ignore = table.real(row, column);
}

/// The mean of each material's sigma* over the kept realizations.
struct Swept {
  int dim = 3;
  std::vector<double> means;  ///< For each material, the upper triangle by rows, real before imaginary.
  std::vector<double> standard_errors;
  QuadratureError error;

  [[nodiscard]] std::size_t parts() const { return static_cast<std::size_t>(dim) * (dim + 1); }
  [[nodiscard]] double largest_entry(std::size_t material) const {
    double largest = 0;
    for (std::size_t i = material * parts(); i < (material + 1) * parts(); i += 2)
      largest = std::max(largest, std::hypot(means[i], means[i + 1]));
    return largest;
  }
};

Swept evaluate(ResultFile& result, const std::vector<Material>& materials) {
  const MeasureKind kind = result.description().measures().front();
  Swept swept;
  swept.dim = result.description().lattice().dim;
  std::vector<double> sample(materials.size() * swept.parts());
  Statistics statistics(sample.size());
  for (Index position = 0; position < result.kept(); ++position) {
    const Measure measure = result.atoms(kind, position);
    const Row row = result.row(position);
    swept.error.add(measure, row.exact ? std::nullopt : std::optional(row.steps));
    auto part = sample.begin();
    for (const Tensor& sigma : effective_conductivities(measure, materials))
      for (int i = 0; i < swept.dim; ++i)
        for (int j = i; j < swept.dim; ++j) {
          *part++ = sigma(i, j).real();
          *part++ = sigma(i, j).imag();
        }
    statistics.add(sample);
  }
  swept.means = statistics.means();
  swept.standard_errors = statistics.standard_errors();
  return swept;
}

std::vector<std::string> added_names(int dim) {
  std::vector<std::string> names;
  for (const char* kind : {"", "_stderr"})
    for (int i = 0; i < dim; ++i)
      for (int j = i; j < dim; ++j)
        for (const char* part : {"_re", "_im"})
          names.push_back(std::string("sigma_") + "xyz"[i] + "xyz"[j] + kind + part);
  names.emplace_back("error_bound");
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

void write_table(const Path& path, const Table& table, const std::vector<Material>& materials,
                 const Swept& swept, const Notify& notify) {
  const std::vector<std::size_t> copied = copied_columns(table, notify);
  CsvWriter writer;
  for (const std::size_t column : copied) writer.text(table.header()[column]);
  for (const std::string& name : added_names(swept.dim)) writer.text(name);
  writer.end_row();
  for (std::size_t row = 0; row < materials.size(); ++row) {
    for (const std::size_t column : copied) writer.text(table.portable(table.rows()[row], column));
    for (const std::vector<double>* values : {&swept.means, &swept.standard_errors})
      for (std::size_t part = 0; part < swept.parts(); ++part)
        writer.number((*values)[row * swept.parts() + part]);
    writer.number(swept.error.bound(materials[row]));
    writer.end_row();
  }
  write_text_file(path, writer.contents());
}

std::string steps_option(Index steps) {
  const std::string count = std::to_string(steps);
  return "`steps` " + count + (steps > SolverOptions().max_steps ? " `max-steps` " + count : "");
}

SweepReport check_rows(const Table& table, const std::vector<Material>& materials, const Swept& swept,
                       double tolerance, const Notify& notify) {
  constexpr Index most_named = 5;
  bool warned_of_rounding = false;
  SweepReport report{.rows = std::ssize(materials)};
  for (std::size_t row = 0; row < materials.size(); ++row) {
    const double allowed = tolerance * swept.largest_entry(row);
    const double bound = swept.error.bound(materials[row]);
    if (rounding_error(materials[row]) > tolerance && !std::exchange(warned_of_rounding, true))
      notify("warning: at the contrast of line " + std::to_string(table.rows()[row].line) +
             ", rounding may cost about " + format_number(rounding_error(materials[row]), 1) + " of sigma*");
    if (bound <= allowed) continue;
    const Index steps = swept.error.steps_needed(materials[row], allowed);
    report.steps_needed = std::max(report.steps_needed, steps);
    if (++report.rows_above_tolerance <= most_named)
      notify(table.path().string() + ", line " + std::to_string(table.rows()[row].line) +
             ": the error bound is " + format_number(bound / swept.largest_entry(row), 2) +
             " of sigma*, above the tolerance " + format_number(tolerance) + "; this row needs a run with " +
             steps_option(steps));
  }
  if (report.rows_above_tolerance > 1)
    notify(std::to_string(report.rows_above_tolerance) + " of " + std::to_string(report.rows) +
           " rows miss the tolerance; a run with " + steps_option(report.steps_needed) + " serves them all");
  return report;
}

}  // namespace

SweepReport sweep(const SweepRequest& request, const Notify& notify) {
  if (request.tolerance && !(*request.tolerance > 0)) throw InputError("`tolerance` must be positive");
  check_finished(request.result, notify);
  ResultFile result(request.result);
  if (result.kept() == 0)
    throw InputError(request.result.string() + " holds no atoms; run it again with `keep-atoms` all");
  require_distinct(request.output, request.result);
  require_distinct(request.output, request.materials);
  require_writable(request.output, request.overwrite);
  const Table table(request.materials, material_names());
  const std::vector<Material> materials = read_materials(table, notify);
  require_plain_numbers(table);
  if (result.kept() < result.realizations())
    notify("only " + std::to_string(result.kept()) + " of " + std::to_string(result.realizations()) +
           " realizations kept their atoms (`keep-atoms`), so the means and errors are theirs alone");

  const Swept swept = evaluate(result, materials);
  write_table(request.output, table, materials, swept, notify);
  SweepReport report = check_rows(table, materials, swept,
                                  request.tolerance.value_or(result.description().tolerance()), notify);
  report.realizations = result.kept();
  return report;
}

}  // namespace grainspec
