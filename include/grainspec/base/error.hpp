#pragma once

#include <functional>
#include <stdexcept>
#include <string>

namespace grainspec {

/// The user can mend the cause: an option, a file, or a plan that does not fit. Exit status 2.
/// The message is one line that names the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Anything else that ends the work: a full disk, a library's error. Exit status 1.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Receives warnings and remarks for the user, one line each.
using Notify = std::function<void(const std::string&)>;

}  // namespace grainspec
