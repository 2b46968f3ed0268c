#include "options.hpp"

#include <boost/algorithm/string.hpp>
#include <boost/program_options.hpp>
#include <set>
#include <sstream>

#include "grainspec/base/error.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec::cli {
namespace {

namespace po = boost::program_options;

po::options_description describe(const Syntax& syntax) {
  constexpr unsigned line_length = 100;
  po::options_description all(line_length);
  for (const OptionGroup& group : syntax.groups) {
    po::options_description described(group.title, line_length);
    for (const Option& option : group.options) {
      if (option.value.empty())
        described.add_options()(option.name.c_str(), with_flags(option.help).c_str());
      else
        described.add_options()(option.name.c_str(), po::value<std::string>()->value_name(option.value),
                                with_flags(option.help).c_str());
    }
    all.add(described);
  }
  return all;
}

Option find_option(const Syntax& syntax, const std::string& name, const std::string& place) {
  std::vector<std::string> names;
  for (const OptionGroup& group : syntax.groups)
    for (const Option& option : group.options) {
      if (option.name == name) return option;
      names.push_back(option.name);
    }
  throw InputError(place + "unknown option --" + name + suggestion(name, names, "--"));
}

/// Without its quotes, or else without the comment after it.
std::string value_of(std::string_view text) {
  if (text.starts_with('"') || text.starts_with('\'')) {
    // The closing quote is the one that only a comment follows.
    for (auto close = text.find(text[0], 1); close != text.npos; close = text.find(text[0], close + 1)) {
      const std::string_view rest = trim(text.substr(close + 1));
      if (rest.empty() || rest[0] == '#' || rest[0] == ';') return std::string(text.substr(1, close - 1));
    }
  }
  for (const char* comment : {" #", "\t#", " ;", "\t;"}) text = trim(text.substr(0, text.find(comment)));
  return std::string(text);
}

/// The `name = value` lines of an INI file. Section headings only group the lines.
void read_config(const Syntax& syntax, const std::string& path, GivenOptions& given) {
  const std::string text = read_text(path);
  if (text.find_first_not_of(" \t\r\n") == text.npos) throw InputError(path + " is empty");
  std::istringstream lines(text);
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    const std::string place = path + ", line " + std::to_string(++number) + ": ";
    line = std::string(trim(line));
    if (line.empty() || line[0] == '#' || line[0] == ';' || line[0] == '[') continue;
    const auto equals = line.find('=');
    std::string name = lower_case(trim(line.substr(0, equals)));
    boost::trim_left_if(name, boost::is_any_of("-"));
    boost::replace_all(name, "_", "-");
    if (equals == line.npos && name.find(' ') != name.npos) throw InputError(place + "expected name = value");
    const Option option = find_option(syntax, name, place);
    std::string value = value_of(equals == line.npos ? "" : trim(std::string_view(line).substr(equals + 1)));
    if (name == "config") throw InputError(place + "one configuration file cannot name another");
    if (option.value.empty()) {
      boost::to_lower(value);
      if (std::set<std::string>{"false", "no", "off", "0"}.contains(value)) continue;
      if (!std::set<std::string>{"", "true", "yes", "on", "1"}.contains(value))
        throw InputError(place + name.append(" takes true or false"));
      value.clear();
    }
    given.add(option, value, place);
  }
}

}  // namespace

Options::Options(const Syntax& syntax, const Arguments& arguments) {
  wants_help_ = std::any_of(arguments.begin(), arguments.end(),
                            [](const std::string& word) { return word == "--help" || word == "-h"; });
  if (wants_help_) return;
  // Without short options, a negative number can follow its option after a space.
  constexpr int style = po::command_line_style::allow_long | po::command_line_style::long_allow_adjacent |
                        po::command_line_style::long_allow_next;
  const po::options_description description = describe(syntax);
  std::vector<po::option> parsed;
  try {
    parsed = po::command_line_parser(arguments)
                 .options(description)
                 .style(style)
                 .allow_unregistered()
                 .run()
                 .options;
  } catch (const po::error& error) {
    throw InputError(error.what());
  }
  for (const po::option& given : parsed) {
    const std::string value = given.value.empty() ? "" : given.value[0];
    if (given.string_key.empty()) {
      operands_.push_back(value);
      continue;
    }
    const Option option = find_option(syntax, given.string_key, "");
    if (value.starts_with("--")) throw InputError("--" + option.name + " needs a value");
    add(option, value);
  }
  if (operands_.size() > syntax.most_operands)
    throw InputError("unexpected argument '" + operands_[syntax.most_operands] + "'; see --help");
  if (const auto config = text("config")) read_config(syntax, *config, *this);
}

std::string help(const Syntax& syntax) {
  std::ostringstream text;
  text << "Usage: " << syntax.usage << '\n' << describe(syntax) << "\nExamples:\n" << syntax.examples;
  return text.str();
}

}  // namespace grainspec::cli
