#pragma once

#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "command.hpp"
#include "grainspec/base/tensor.hpp"

namespace grainspec::cli {

struct Option {
  std::string name;
  std::string value;  ///< What help calls the value; empty for a switch.
  std::string help;
};

struct OptionGroup {
  std::string title;
  std::vector<Option> options;
};

/// What a command takes. If it has an option "config", that names an INI file of further options.
struct Syntax {
  std::string usage;  ///< The first lines of help.
  std::vector<OptionGroup> groups;
  std::string examples;
  std::size_t most_operands = 0;  ///< Words that belong to no option, such as file names.
};

/// The options that the user gave. Each reader throws an InputError that names the option and the fault.
class Options {
 public:
  /// @throws InputError for an unknown option (with the nearest name), a repeated one or a missing value.
  Options(const Syntax& syntax, const Arguments& arguments);

  /// The options were not read: print help() and end.
  [[nodiscard]] bool wants_help() const { return wants_help_; }
  [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }
  /// A value was given, or a switch is on.
  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  [[nodiscard]] bool is_from_file(const std::string& name) const { return places_.contains(name); }
  /// "FILE, line N: " for an option from a configuration file; otherwise empty.
  [[nodiscard]] std::string place_of(const std::string& name) const;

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

  /// @throws InputError "--name value: reason"
  [[noreturn]] void refuse(const std::string& name, const std::string& reason) const;
  /// @throws InputError if both were given.
  void forbid_together(const std::string& one, const std::string& other) const;

 private:
  std::map<std::string, std::string> values_, places_;
  std::vector<std::string> operands_;
  bool wants_help_ = false;
};

[[nodiscard]] std::string help(const Syntax& syntax);

/// "; did you mean NAME?" for the nearest one or two of `names`, if near, each after `prefix`; else empty.
[[nodiscard]] std::string suggestion(const std::string& word, const std::vector<std::string>& names,
                                     const std::string& prefix = "");

}  // namespace grainspec::cli
