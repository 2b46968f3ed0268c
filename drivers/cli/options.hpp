#pragma once

#include <string>
#include <vector>

#include "command.hpp"
#include "grainspec/base/suggestion.hpp"
#include "grainspec/options/given.hpp"

namespace grainspec::cli {

/// What a command takes. If it has an option "config", that names an INI file of further options.
struct Syntax {
  std::string usage;  ///< The first lines of help.
  std::vector<OptionGroup> groups;
  std::string examples;
  std::size_t most_operands = 0;  ///< Words that belong to no option, such as file names.
};

/// The options of a command line and of its configuration file.
class Options : public GivenOptions {
 public:
  /// @throws InputError for an unknown option (with the nearest name), a repeated one or a missing value.
  Options(const Syntax& syntax, const Arguments& arguments);

  /// The options were not read: print help() and end.
  [[nodiscard]] bool wants_help() const { return wants_help_; }
  [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }

 private:
  std::vector<std::string> operands_;
  bool wants_help_ = false;
};

[[nodiscard]] std::string help(const Syntax& syntax);

}  // namespace grainspec::cli
