#include "options/bindings.hpp"

#include <algorithm>
#include <charconv>
#include <sstream>

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/suggestion.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec::bind {
namespace {

std::vector<double> reals(const GivenOptions& given, const std::string& name, std::size_t fewest,
                          const std::string& form) {
  std::vector<double> values;
  const std::string list = given.required(name);
  const auto parts = split(list, ',');
  for (const std::string_view part : parts) {
    const auto value = parse_real(trim(part));
    if (!value || !std::isfinite(*value) || parts.size() < fewest || parts.size() > 3)
      given.refuse(name, "expected " + form + ", in finite numbers with decimal points");
    values.push_back(*value);
  }
  return values;
}

Vector3 direction_of(const GivenOptions& given, const std::string& name, int fewest) {
  const std::vector<double> values = reals(given, name, fewest, "X,Y,Z");
  Vector3 vector{};
  std::copy(values.begin(), values.end(), vector.begin());
  if (vector == Vector3{}) given.refuse(name, "a direction cannot be zero");
  return vector;
}

}  // namespace

double real(const GivenOptions& given, const std::string& name) { return given.real(name).value_or(0); }

double seconds(const GivenOptions& given, const std::string& name) { return given.seconds(name).value_or(0); }

double fraction(const GivenOptions& given, const std::string& name) {
  const double value = real(given, name);
  if (value < 0 || value > 1) given.refuse(name, "expected a fraction from 0 to 1");
  return value;
}

Complex complex(const GivenOptions& given, const std::string& name) {
  return given.complex(name).value_or(0);
}

std::string text(const GivenOptions& given, const std::string& name) { return given.required(name); }

Path path(const GivenOptions& given, const std::string& name) {
  if (given.required(name).empty()) throw InputError("`" + name + "` needs a value");
  return given.required(name);
}

std::array<Index, 3> size(const GivenOptions& given, const std::string& name) {
  const std::string written = lower_case(given.required(name));
  const auto parts = split(written, 'x');
  std::array<Index, 3> lengths{};
  for (int k = 0; k < 3; ++k) {
    const auto length = parse_integer(trim(parts[std::min<std::size_t>(k, parts.size() - 1)]));
    if (!length || *length < 1 || parts.size() > 3)
      given.refuse(name, "expected N, NXxNY or NXxNYxNZ, in positive whole numbers that do not overflow");
    lengths[k] = *length;
  }
  const Index dim = given.integer("dim", 2, 3).value_or(3);
  if (parts.size() == 2 && dim == 3)
    given.refuse(name, "two lengths need `dim` 2; in 3D give three, as in " + written + "x1");
  if (parts.size() == 3 && dim == 2) given.refuse(name, "three lengths contradict `dim` 2");
  return lengths;
}

std::vector<double> spacing(const GivenOptions& given, const std::string& name) {
  return reals(given, name, 1, "H, HX,HY or HX,HY,HZ");
}

Vector3 direction(const GivenOptions& given, const std::string& name) { return direction_of(given, name, 3); }

Vector3 direction_in_plane_or_space(const GivenOptions& given, const std::string& name) {
  return direction_of(given, name, 2);
}

Crop crop(const GivenOptions& given, const std::string& name) {
  const auto parsed = parse_crop(given.required(name));
  if (!parsed) given.refuse(name, "expected X0:X1,Y0:Y1[,Z0:Z1] in sites from 0, each end after its start");
  return *parsed;
}

std::string phase(const GivenOptions& given, const std::string& name) {
  return lower_case(given.required(name)) == "all" ? "all" : given.required(name);
}

std::vector<std::pair<std::string, double>> fractions(const GivenOptions& given, const std::string& name) {
  std::vector<std::pair<std::string, double>> pairs;
  for (const std::string& list : given.texts(name))
    for (const std::string_view pair : split(list, ',')) {
      const auto sides = split(pair, '=');
      const auto chance = parse_real(trim(sides.back()));
      if (sides.size() != 2 || !chance) given.refuse(name, "expected NAME=F,NAME=F, with decimal points");
      pairs.emplace_back(trim(sides[0]), *chance);
    }
  return pairs;
}

std::uint64_t seed(const GivenOptions& given, const std::string& name) {
  const std::string digits = given.required(name);
  const char* end = digits.data() + digits.size();
  std::uint64_t value = 0;
  const auto [stop, error] = std::from_chars(digits.data(), end, value);
  if (error != std::errc{} || stop != end) given.refuse(name, "expected a whole number from 0 to 2^64 - 1");
  return value;
}

std::vector<MeasureKind> measures(const GivenOptions& given, const std::string& name) {
  std::string list = lower_case(given.required(name));
  std::replace(list.begin(), list.end(), ',', ' ');
  std::istringstream words(list);
  std::vector<MeasureKind> kinds;
  const std::string expected = "expected a list from mu,alpha,kappa,eta, or all";
  for (std::string word; words >> word;) {
    const std::size_t before = kinds.size();
    for (const MeasureKind kind : all_measure_kinds)
      if (word == "all" || word == name_of(kind)) kinds.push_back(kind);
    if (kinds.size() == before) given.refuse(name, expected);
  }
  if (kinds.empty()) given.refuse(name, expected);
  return kinds;
}

std::optional<Index> count_or_all(const GivenOptions& given, const std::string& name) {
  const std::string word = lower_case(given.required(name));
  if (word == "all") return std::nullopt;
  const auto count = parse_integer(word);
  if (!count || *count < 0) given.refuse(name, "expected a number of realizations, or all");
  return count;
}

void orientations(const GivenOptions& given, const std::string& name, JobOptions& options) {
  const std::vector<std::string> laws(orientation_law_names().begin(), orientation_law_names().end() - 1);
  const std::string word = path(given, name);
  const auto law = std::find(laws.begin(), laws.end(), lower_case(word));
  options.medium.orientations = static_cast<OrientationLaw>(law - laws.begin());
  if (law != laws.end()) return;
  options.medium.orientation_table = word;
  if (std::error_code unknown; !exists(options.medium.orientation_table, unknown))
    given.refuse(name, "no such file, nor one of " + join(laws, ", ") + suggestion(word, laws));
}

}  // namespace grainspec::bind
