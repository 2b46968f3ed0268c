#include "grainspec/base/attributes.hpp"

#include "grainspec/base/numbers.hpp"

namespace grainspec {
namespace {

struct Text {
  std::string operator()(Index value) const { return std::to_string(value); }
  std::string operator()(std::uint64_t value) const { return std::to_string(value); }
  std::string operator()(double value) const { return format_number(value); }
  std::string operator()(Complex value) const { return format_number(value); }
  std::string operator()(const std::string& value) const { return value; }
  template <class T>
  std::string operator()(const std::vector<T>& values) const {
    std::string text;
    for (const T value : values) {
      if (!text.empty()) text += std::is_integral_v<T> ? 'x' : ',';
      text += (*this)(value);
    }
    return text;
  }
};

}  // namespace

std::string to_text(const Attribute& value) { return std::visit(Text{}, value); }

}  // namespace grainspec
