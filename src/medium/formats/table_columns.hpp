#pragma once

#include "grainspec/base/table.hpp"

/// What the columns of a table of orientations hold: the one list of their names.
namespace grainspec::formats {

/// A way to write an orientation. It lists its columns, and each column the names that it may have.
struct Form {
  enum Kind { quaternion, inverse_quaternion, rodrigues, bunge, kocks, roe, polar, latitude, vector } kind;
  const char* description;
  std::vector<const char*> columns;

  [[nodiscard]] bool is_euler() const { return kind == bunge || kind == kocks || kind == roe; }
  [[nodiscard]] bool has_angles() const { return is_euler() || kind == polar || kind == latitude; }
  [[nodiscard]] bool is_whole() const { return kind < polar; }
};

/// Each name that means something, as column_key gives it.
[[nodiscard]] std::vector<std::string> known_column_names();

struct TableColumns {
  /// @param named As `orientation-columns`. If empty, the header or the values must tell.
  /// @param wants_phase The header's column of phases serves, even if `named` leaves it out.
  /// @throws InputError if they do not.
  TableColumns(const Table& table, const std::string& named, bool wants_phase);

  const Form* form = nullptr;
  std::vector<std::size_t> orientation;  ///< The table's column for each of the form's.
  std::vector<double> units;             ///< Of those, in radians; 0 where the name does not say.
  std::vector<std::size_t> phases;       ///< A table may give both numbers and names.
  std::optional<std::size_t> weight, confidence, grain, bands, error, mask;
  bool must_be_unit = false;  ///< The names alone do not show that the columns are an orientation.
  std::vector<std::string> remarks;
};

/// Every one of these cells is NaN or empty, as for a point that was not indexed.
[[nodiscard]] bool are_all_nan(const Table::Row& row, const std::vector<std::size_t>& columns);

/// On the squared length of a unit vector or quaternion that was rounded to three decimals.
inline constexpr double unit_tolerance = 4e-3;

}  // namespace grainspec::formats
