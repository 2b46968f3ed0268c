#include "grainspec/base/error.hpp"

namespace grainspec {

std::string spell_options(const std::string& message,
                          const std::function<std::string(const std::string&)>& spell) {
  std::string spelt;
  for (std::size_t at = 0; at < message.size(); ++at) {
    // Backquotes within a word, as in a file's name, are the user's own.
    const bool opens = message[at] == '`' && (at == 0 || message[at - 1] == ' ' || message[at - 1] == '(');
    const std::size_t end =
        opens ? message.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-", at + 1) : message.npos;
    if (end != message.npos && end > at + 1 && message[end] == '`') {
      spelt += spell(message.substr(at + 1, end - at - 1));
      at = end;
    } else {
      spelt += message[at];
    }
  }
  return spelt;
}

std::string InputError::option() const {
  std::string first;
  static_cast<void>(spell_options(what(), [&first](const std::string& name) {
    if (first.empty()) first = name;
    return name;
  }));
  return first;
}

}  // namespace grainspec
