#include "command.hpp"

#include <algorithm>
#include <cctype>
#include <iostream>

#include "grainspec/base/error.hpp"

namespace grainspec::cli {
namespace {

std::string shell_word(const std::string& word) {
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("+-_=.,/:@%").find(static_cast<char>(c)) != std::string::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), plain)) return word;
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + "'";
}

}  // namespace

std::string with_flags(const std::string& text) {
  return spell_options(text, [](const std::string& name) { return "--" + name; });
}

void tell(const std::string& message) {
  std::string line = "grainspec: " + with_flags(message);
  std::replace_if(
      line.begin(), line.end(), [](unsigned char c) { return std::iscntrl(c) != 0; }, ' ');
  std::cerr << line + "\n";
}

std::string quoted_command(const std::string& command, const Arguments& arguments) {
  std::string text = "grainspec " + command;
  for (const std::string& word : arguments) text += " " + shell_word(word);
  return text;
}

}  // namespace grainspec::cli
