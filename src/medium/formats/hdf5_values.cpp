#include "medium/formats/hdf5_values.hpp"

#include <charconv>
#include <functional>

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"

namespace grainspec::formats {
namespace {

std::vector<std::string> texts_of(hid_t type, hid_t space, const std::function<void(void*)>& read) {
  constexpr hssize_t most_texts = 1 << 16;
  constexpr std::size_t longest = 1 << 12;
  const hssize_t count = H5Sget_simple_extent_npoints(space);
  const std::size_t width = H5Tget_size(type);
  if (H5Tget_class(type) != H5T_STRING || count < 1 || count > most_texts || width > longest) return {};
  std::vector<std::string> texts;
  const auto add = [&texts](std::string_view text) {
    texts.emplace_back(trim(decode_text(text.substr(0, text.find('\0')))));
  };
  if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> pointers(count);
    read(static_cast<void*>(pointers.data()));
    for (char* text : pointers) {
      add(text == nullptr ? "" : text);
      H5free_memory(text);
    }
  } else {
    std::string letters(count * width, '\0');
    read(letters.data());
    for (hssize_t k = 0; k < count; ++k) add(std::string_view(letters).substr(k * width, width));
  }
  return texts;
}

}  // namespace

H5T_class_t class_of(hid_t dataset) {
  return H5Tget_class(h5::Handle(H5Dget_type(dataset), "get the type of a dataset"));
}

std::vector<double> attribute_numbers(hid_t object, const std::string& name) {
  return std::visit(
      []<class T>(const T& value) -> std::vector<double> {
        if constexpr (std::is_arithmetic_v<T>) return {static_cast<double>(value)};
        if constexpr (std::is_same_v<T, std::vector<double>> || std::is_same_v<T, std::vector<Index>>)
          return std::vector<double>(value.begin(), value.end());
        return {};
      },
      h5::read_attribute(object, name).value_or(""));
}

std::vector<std::string> attribute_texts(hid_t object, const std::string& name) {
  if (H5Aexists(object, name.c_str()) <= 0) return {};
  const std::string action = "read the attribute " + name;
  const h5::Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT), action);
  const h5::Handle type(H5Aget_type(attribute), action);
  return texts_of(type, h5::Handle(H5Aget_space(attribute), action),
                  [&](void* values) { h5::check(H5Aread(attribute, type, values), action); });
}

std::vector<std::string> dataset_texts(hid_t parent, const std::string& name) {
  if (!h5::exists(parent, name)) return {};
  const std::string action = "read " + name;
  const h5::Handle dataset = h5::open(parent, name);
  const h5::Handle type(H5Dget_type(dataset), action);
  return texts_of(type, h5::Handle(H5Dget_space(dataset), action), [&](void* values) {
    h5::check(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), action);
  });
}

void write_attribute_texts(hid_t object, const std::string& name, const std::vector<std::string>& texts) {
  const std::string action = "write the attribute " + name;
  const h5::Handle type(H5Tcopy(H5T_C_S1), action);
  h5::check(H5Tset_size(type, H5T_VARIABLE), action);
  h5::check(H5Tset_cset(type, H5T_CSET_UTF8), action);
  const hsize_t count = texts.size();
  const h5::Handle space(H5Screate_simple(1, &count, nullptr), action);
  const h5::Handle attribute(H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT), action);
  std::vector<const char*> pointers(count);
  std::transform(texts.begin(), texts.end(), pointers.begin(), [](const auto& text) { return text.c_str(); });
  h5::check(H5Awrite(attribute, type, static_cast<const void*>(pointers.data())), action);
}

double as_typed(double value) {
  if (!(std::abs(value) < 1e38) || static_cast<float>(value) != value) return value;
  std::array<char, 32> text{};
  const char* end = std::to_chars(text.data(), text.data() + text.size(), static_cast<float>(value)).ptr;
  return parse_real({text.data(), end}).value_or(value);
}

}  // namespace grainspec::formats
