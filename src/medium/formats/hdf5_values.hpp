#pragma once

#include "grainspec/base/hdf5.hpp"

/// Small values in HDF5 files of any origin: numbers of any type, and strings of fixed or variable length.
namespace grainspec::formats {

[[nodiscard]] H5T_class_t class_of(hid_t dataset);

/// The numbers of an attribute, one or several; none if it is absent or holds something else.
[[nodiscard]] std::vector<double> attribute_numbers(hid_t object, const std::string& name);
/// Likewise, in UTF-8 and trimmed.
[[nodiscard]] std::vector<std::string> attribute_texts(hid_t object, const std::string& name);
[[nodiscard]] std::vector<std::string> dataset_texts(hid_t parent, const std::string& name);
void write_attribute_texts(hid_t object, const std::string& name, const std::vector<std::string>& texts);

/// The decimal that a 32-bit number was typed as: 0.35, not 0.3499999940395355.
[[nodiscard]] double as_typed(double value);

}  // namespace grainspec::formats
