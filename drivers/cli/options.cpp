#include "options.hpp"

#include <boost/algorithm/string.hpp>
#include <boost/program_options.hpp>
#include <numeric>
#include <set>
#include <sstream>

#include "grainspec/base/error.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec::cli {
namespace {

namespace po = boost::program_options;
using Values = std::map<std::string, std::string>;

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j)
      diagonal =
          std::exchange(row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter != b[j - 1])}));
  }
  return row.back();
}

po::options_description describe(const Syntax& syntax) {
  constexpr unsigned line_length = 100;
  po::options_description all(line_length);
  for (const OptionGroup& group : syntax.groups) {
    po::options_description described(group.title, line_length);
    for (const Option& option : group.options) {
      if (option.value.empty())
        described.add_options()(option.name.c_str(), option.help.c_str());
      else
        described.add_options()(option.name.c_str(), po::value<std::string>()->value_name(option.value),
                                option.help.c_str());
    }
    all.add(described);
  }
  return all;
}

const Option& find_option(const Syntax& syntax, const std::string& name, const std::string& place) {
  std::vector<std::string> names;
  for (const OptionGroup& group : syntax.groups)
    for (const Option& option : group.options) {
      if (option.name == name) return option;
      names.push_back(option.name);
    }
  throw InputError(place + "unknown option --" + name + suggestion(name, names, "--"));
}

void add_once(Values& values, const std::string& name, const std::string& value, const std::string& place) {
  const auto [entry, added] = values.emplace(name, value);
  if (!added && entry->second != value)
    throw InputError(place + "--" + name + " is given twice, as " + entry->second + " and as " + value);
}

/// The `name = value` lines of an INI file. Section headings only group the lines.
/// @param places Gets the file and line of each.
Values read_config(const Syntax& syntax, const std::string& path, Values& places) {
  const std::string text = read_text(path);
  if (text.find_first_not_of(" \t\r\n") == text.npos) throw InputError(path + " is empty");
  std::istringstream lines(text);
  Values values;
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
    const Option& option = find_option(syntax, name, place);
    std::string value(equals == line.npos ? "" : trim(std::string_view(line).substr(equals + 1)));
    if (const auto close = value.find_first_of("\"'", 1); close != value.npos && value[close] == value[0])
      value = value.substr(1, close - 1);
    else
      for (const char* comment : {" #", "\t#", " ;", "\t;"})
        value = boost::trim_copy(value.substr(0, value.find(comment)));
    if (name == "config") throw InputError(place + "one configuration file cannot name another");
    if (option.value.empty()) {
      boost::to_lower(value);
      if (std::set<std::string>{"false", "no", "off", "0"}.contains(value)) continue;
      if (!std::set<std::string>{"", "true", "yes", "on", "1"}.contains(value))
        throw InputError(place + name.append(" takes true or false"));
      value.clear();
    }
    add_once(values, name, value, place);
    places[name] = place;
  }
  return values;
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
    const std::string& name = find_option(syntax, given.string_key, "").name;
    if (value.starts_with("--")) throw InputError("--" + name + " needs a value");
    add_once(values_, name, value, "");
  }
  if (operands_.size() > syntax.most_operands)
    throw InputError("unexpected argument '" + operands_[syntax.most_operands] + "'; see --help");
  const auto config = text("config");
  if (!config) return;
  Values from_file = read_config(syntax, *config, places_);
  for (const auto& given : values_) places_.erase(given.first);
  values_.merge(from_file);
}

std::optional<std::string> Options::text(const std::string& name) const {
  const auto found = values_.find(name);
  if (found == values_.end()) return std::nullopt;
  return found->second;
}

std::string Options::required(const std::string& name) const {
  if (!has(name)) throw InputError("--" + name + " is required; see --help");
  return values_.at(name);
}

std::optional<Index> Options::integer(const std::string& name, Index lowest, Index highest) const {
  if (!has(name)) return std::nullopt;
  const auto value = parse_integer(values_.at(name));
  if (value && *value >= lowest && *value <= highest) return value;
  refuse(name, "expected a whole number from " + std::to_string(lowest) + " to " + std::to_string(highest));
}

std::optional<double> Options::real(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  const auto value = parse_real(values_.at(name));
  if (!value || !std::isfinite(*value)) refuse(name, "expected a finite number, such as 0.25 or 1e-8");
  return value;
}

std::optional<double> Options::seconds(const std::string& name) const {
  if (has(name) && !parse_real(values_.at(name))) refuse(name, "expected a number of seconds, such as 3600");
  return real(name);
}

std::optional<Complex> Options::complex(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  const auto value = parse_complex(values_.at(name));
  if (!value || !std::isfinite(value->real()) || !std::isfinite(value->imag()))
    refuse(name, "expected a finite number, such as 3.07, -5+0.5i or (51.07,45.16)");
  return value;
}

std::optional<int> Options::choice(const std::string& name, const std::vector<std::string>& names) const {
  if (!has(name)) return std::nullopt;
  const std::string value = boost::to_lower_copy(values_.at(name));
  const auto found = std::find(names.begin(), names.end(), value);
  if (found == names.end())
    refuse(name, "expected one of " + boost::join(names, ", ") + suggestion(value, names));
  return static_cast<int>(found - names.begin());
}

std::string Options::place_of(const std::string& name) const {
  return is_from_file(name) ? places_.at(name) : "";
}

void Options::refuse(const std::string& name, const std::string& reason) const {
  throw InputError(place_of(name) + "--" + name + " " + text(name).value_or("") + ": " + reason);
}

void Options::forbid_together(const std::string& one, const std::string& other) const {
  if (has(one) && has(other))
    throw InputError(place_of(is_from_file(one) ? one : other) + "--" + one + " and --" + other +
                     " contradict each other; give one");
}

std::string help(const Syntax& syntax) {
  std::ostringstream text;
  text << "Usage: " << syntax.usage << '\n' << describe(syntax) << "\nExamples:\n" << syntax.examples;
  return text.str();
}

std::string suggestion(const std::string& word, const std::vector<std::string>& names,
                       const std::string& prefix) {
  const std::string lower = boost::to_lower_copy(word);
  std::size_t least = 1 + lower.size() / 4;
  std::vector<std::string> nearest;
  for (const std::string& name : names) {
    const bool shortened = lower.size() >= 3 && name.starts_with(lower);
    const std::size_t distance = shortened ? 1 : edit_distance(lower, name);
    if (distance < least) nearest.clear();
    least = std::min(least, distance);
    if (distance == least) nearest.push_back(prefix + name);
  }
  constexpr std::size_t most_offered = 2;
  return nearest.empty() || nearest.size() > most_offered
             ? ""
             : "; did you mean " + boost::join(nearest, " or ") + "?";
}

}  // namespace grainspec::cli
