#include "grainspec/transport/conductivity.hpp"

#include "grainspec/base/error.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec {
namespace {

using Entry = Conductivity::Entry;

bool is_zero(const Entry& entry) { return entry == Entry(Complex()); }
bool is_word(const Entry& entry) { return std::holds_alternative<Word>(entry); }

Entry parse_entry(std::string_view text) {
  const std::string word = lower_case(std::string(trim(text)));
  if (word == "sigma1") return Word::sigma1;
  if (word == "sigma2") return Word::sigma2;
  const auto value = parse_complex(word);
  if (!value || !std::isfinite(std::abs(*value)))
    throw InputError("'" + std::string(text) +
                     "' is not a finite number such as 3.07 or 51+45i, nor the word sigma1 or sigma2");
  if (*value != 0.0 && (std::abs(*value) < 1e-140 || std::abs(*value) > 1e140))
    throw InputError(word + " is outside 1e-140 ... 1e140; choose another unit");
  return *value;
}

}  // namespace

bool Conductivity::is_pore() const { return std::all_of(entries.begin(), entries.end(), is_zero); }

bool Conductivity::is_isotropic() const {
  for (std::size_t i = 1; i < entries.size(); ++i)
    if (i < 3 ? entries[i] != entries[0] : !is_zero(entries[i])) return false;
  return true;
}

bool Conductivity::has_words() const { return std::any_of(entries.begin(), entries.end(), is_word); }

bool Conductivity::is_two_valued() const {
  return entries.size() <= 3 && std::all_of(entries.begin(), entries.end(), is_word);
}

Tensor Conductivity::tensor(const Material& material) const {
  const auto at = [&](int i) {
    if (const Complex* number = std::get_if<Complex>(&entries[i])) return *number;
    return std::get<Word>(entries[i]) == Word::sigma1 ? material.sigma1 : material.sigma2;
  };
  switch (entries.size()) {
    case 1:
      return at(0) * Tensor::identity();
    case 2:
      return {{at(1), 0, 0, 0, at(1), 0, 0, 0, at(0)}};
    case 3:
      return {{at(0), 0, 0, 0, at(1), 0, 0, 0, at(2)}};
    case 6:
      return {{at(0), at(5), at(4), at(5), at(1), at(3), at(4), at(3), at(2)}};
    default:
      throw InputError("a `conductivity` has 1, 2, 3 or 6 entries, not " + std::to_string(entries.size()));
  }
}

Conductivity parse_conductivity(std::string_view text) {
  Conductivity conductivity;
  for (const std::string_view entry : split(text, ':')) conductivity.entries.push_back(parse_entry(entry));
  if (const std::size_t count = conductivity.entries.size(); count == 0 || (count > 3 && count != 6))
    throw InputError("expected Z, ALONG:ACROSS, X:Y:Z or XX:YY:ZZ:YZ:XZ:XY, not " + std::to_string(count) +
                     " entries");
  return conductivity;
}

std::string to_text(const Conductivity& conductivity) {
  std::vector<std::string> texts;
  for (const Entry& entry : conductivity.entries)
    if (const Complex* number = std::get_if<Complex>(&entry))
      texts.push_back(number->imag() == 0 ? format_number(number->real()) : format_number(*number));
    else
      texts.emplace_back(std::get<Word>(entry) == Word::sigma1 ? "sigma1" : "sigma2");
  return join(texts, ":");
}

}  // namespace grainspec
