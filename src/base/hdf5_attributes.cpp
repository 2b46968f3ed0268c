#include "grainspec/base/hdf5.hpp"

namespace grainspec::h5 {
namespace {

Handle variable_string_type(H5T_cset_t characters) {
  Handle type(H5Tcopy(H5T_C_S1), "make a string type");
  check(H5Tset_size(type, H5T_VARIABLE), "make a string type");
  check(H5Tset_cset(type, characters), "make a string type");
  return type;
}

struct Writer {
  hid_t object;
  const std::string& name;

  void store(hid_t type, const Shape& shape, const void* values) const {
    const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr),
                       "shape " + name);
    const Handle attribute(H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT),
                           "create the attribute " + name);
    if (values != nullptr) check(H5Awrite(attribute, type, values), "write the attribute " + name);
  }
  template <class T>
  void operator()(const T& value) const {
    store(type_of<T>(), {}, &value);
  }
  template <class T>
  void operator()(const std::vector<T>& values) const {
    store(type_of<T>(), {values.size()}, values.data());
  }
  void operator()(const std::string& value) const {
    const char* text = value.c_str();
    store(variable_string_type(H5T_CSET_UTF8), {}, static_cast<const void*>(&text));
  }
};

std::string read_string(hid_t attribute, hid_t type) {
  if (H5Tis_variable_str(type) > 0) {
    char* text = nullptr;
    check(H5Aread(attribute, variable_string_type(H5Tget_cset(type)), static_cast<void*>(&text)),
          "read an attribute");
    std::string value = text == nullptr ? "" : text;
    H5free_memory(text);
    return value;
  }
  std::string value(H5Tget_size(type), '\0');
  check(H5Aread(attribute, type, value.data()), "read an attribute");
  return value.substr(0, value.find('\0'));
}

template <class T>
std::vector<T> read_values(hid_t attribute, std::size_t count) {
  std::vector<T> values(count);
  if (count > 0) check(H5Aread(attribute, type_of<T>(), values.data()), "read an attribute");
  return values;
}

}  // namespace

void write_attribute(hid_t object, const std::string& name, const Attribute& value) {
  std::visit(Writer{object, name}, value);
}

void write_attributes(hid_t object, const Attributes& attributes) {
  for (const auto& [name, value] : attributes) write_attribute(object, name, value);
}

std::optional<Attribute> read_attribute(hid_t object, const std::string& name) {
  if (H5Aexists(object, name.c_str()) <= 0) return std::nullopt;
  const std::string action = "read the attribute " + name;
  const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT), action);
  const Handle type(H5Aget_type(attribute), action);
  const Handle space(H5Aget_space(attribute), action);
  const auto count = static_cast<std::size_t>(H5Sget_simple_extent_npoints(space));
  const bool scalar = H5Sget_simple_extent_type(space) == H5S_SCALAR;
  const H5T_class_t kind = H5Tget_class(type);
  if (kind == H5T_STRING && count == 1) return read_string(attribute, type);
  if (kind == H5T_COMPOUND && scalar) return read_values<Complex>(attribute, 1)[0];
  if (kind == H5T_FLOAT && scalar) return read_values<double>(attribute, 1)[0];
  if (kind == H5T_FLOAT) return read_values<double>(attribute, count);
  if (kind != H5T_INTEGER) return std::nullopt;
  if (!scalar) return read_values<Index>(attribute, count);
  if (H5Tget_sign(type) == H5T_SGN_NONE && H5Tget_size(type) == sizeof(std::uint64_t))
    return read_values<std::uint64_t>(attribute, 1)[0];
  return read_values<Index>(attribute, 1)[0];
}

Attributes read_attributes(hid_t object) {
  std::vector<std::string> names;
  const auto add = [](hid_t, const char* name, const H5A_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  check(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names), "list attributes");
  Attributes attributes;
  for (const std::string& name : names)
    if (auto value = read_attribute(object, name)) attributes.emplace(name, std::move(*value));
  return attributes;
}

}  // namespace grainspec::h5
