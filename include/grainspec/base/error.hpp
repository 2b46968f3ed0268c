#pragma once

#include <functional>
#include <stdexcept>
#include <string>

namespace grainspec {

/// The user can mend the cause: an option, a file, or a plan that does not fit. Exit status 2.
/// The message is one line that names the cause. Here and in every other message, an option stands in
/// backquotes, as `max-fill`, for the caller to spell as its users know it: see spell_options().
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;

  /// The first option that the message names, such as "max-fill"; empty if it names none.
  [[nodiscard]] std::string option() const;
};

/// Anything else that ends the work: a full disk, a library's error. Exit status 1.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Receives warnings and remarks for the user, one line each.
using Notify = std::function<void(const std::string&)>;

/// `message` with each option in backquotes replaced by spell(name).
[[nodiscard]] std::string spell_options(const std::string& message,
                                        const std::function<std::string(const std::string& name)>& spell);

}  // namespace grainspec
