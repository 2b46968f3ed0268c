#include "io/material_table.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "base/table/cells.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"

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

/// 2.000 among decimal commas may be two thousand, but would pass for two once it is copied.
void require_plain_numbers(const Table& table, const std::vector<Table::Row>& rows) {
  for (const Table::Row& row : rows)
    for (std::size_t column = 0; column < table.columns(); ++column)
      if (std::isfinite(parse_real(row.cells[column]).value_or(NAN))) std::ignore = table.real(row, column);
}

}  // namespace

MaterialTable read_material_table(const Path& path, const Notify& notify) {
  MaterialTable read{Table(path, material_names()), {}, {}};
  const Table& table = read.table;
  const ConductivityColumns along(table, "sigma1");
  const ConductivityColumns across(table, "sigma2");
  std::vector<std::string> left_out;
  for (const std::string& remark : table.remarks())
    left_out.push_back("warning: " + path.string() + ": " + remark);
  for (const Table::Row& row : table.rows()) {
    if (const std::optional<std::string> label = grainspec::table::total_label(row)) {
      left_out.push_back("warning: " + path.string() + ", line " + std::to_string(row.line) + ": " +
                         in_quotes(*label) +
                         " adds up other rows, and is left out; rename it if it is a material");
      continue;
    }
    read.rows.push_back(row);
    read.materials.push_back({along.read(row), across.read(row)});
    try {
      validate(read.materials.back());
    } catch (const InputError& error) {
      table.refuse(row, error.what());
    }
  }
  if (read.rows.empty()) table.refuse(table.rows()[0], "a total is no material, and there is no other row");
  require_plain_numbers(table, read.rows);
  for (const std::string& warning : left_out) notify(warning);
  warn_of_likely_slips(table, along, across, notify);
  return read;
}

}  // namespace grainspec
