#pragma once

#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "grainspec/base/error.hpp"
#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// How a value is written.
enum class OptionType {
  text,
  flag,  ///< It has no value.
  integer,
  real,
  complex,
  size,   ///< N, NXxNY or NXxNYxNZ.
  list,   ///< Joined by commas.
  pairs,  ///< KEY=VALUE, given once for each key.
  path
};

/// An option as users meet it.
struct Option {
  std::string name;
  std::string value;  ///< What help calls the value; empty for a flag.
  std::string help;
  OptionType type = OptionType::text;
};

struct OptionGroup {
  std::string title;
  std::vector<Option> options;
};

/// The options that a user gave, as text. Each reader throws an InputError that names the option and the
/// fault.
class GivenOptions {
 public:
  /// @param place "FILE, line N: " for a line of a configuration file, which yields to a value added before
  ///   it with no place.
  /// @throws InputError if the option already has another value.
  void add(const Option& option, const std::string& text, const std::string& place = "");

  /// A value was given, or a flag is on.
  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  [[nodiscard]] bool is_from_file(const std::string& name) const { return !place_of(name).empty(); }
  [[nodiscard]] std::string place_of(const std::string& name) const;

  /// Every value of an option of pairs.
  [[nodiscard]] std::vector<std::string> texts(const std::string& name) const;
  [[nodiscard]] std::optional<std::string> text(const std::string& name) const;
  [[nodiscard]] std::string required(const std::string& name) const;
  [[nodiscard]] std::optional<Index> integer(const std::string& name, Index lowest,
                                             Index highest = std::numeric_limits<Index>::max()) const;
  /// Finite, here and below.
  [[nodiscard]] std::optional<double> real(const std::string& name) const;
  [[nodiscard]] std::optional<double> seconds(const std::string& name) const;
  [[nodiscard]] std::optional<Complex> complex(const std::string& name) const;
  /// The position of the value among `names`.
  [[nodiscard]] std::optional<int> choice(const std::string& name,
                                          const std::vector<std::string>& names) const;

  /// @throws InputError "`name` value: reason"
  [[noreturn]] void refuse(const std::string& name, const std::string& reason) const;
  /// @throws InputError if both were given.
  void forbid_together(const std::string& one, const std::string& other) const;

 private:
  struct Value {
    std::string text;
    std::string place;
  };
  std::map<std::string, std::vector<Value>> values_;
};

}  // namespace grainspec
