#pragma once

#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "grainspec/options/table.hpp"

/// What the files of grainspec._core share. Its calls are described in grainspec/_core.pyi.
namespace grainspec::python {

namespace py = pybind11;

/// Memory that Python sees as bytes, and NumPy then as an array. So no version of NumPy is compiled in.
struct Block {
  std::shared_ptr<void> owner;
  void* data;
  std::size_t bytes;
};

template <class T>
[[nodiscard]] Block shared_block(const std::shared_ptr<std::vector<T>>& values) {
  return {values, values->data(), values->size() * sizeof(T)};
}

template <class T>
[[nodiscard]] Block block(std::vector<T> values) {
  return shared_block(std::make_shared<std::vector<T>>(std::move(values)));
}

/// Whatever the bytes are: a message may quote a file.
[[nodiscard]] py::str text_of(const std::string& bytes);
[[nodiscard]] py::dict dict_of(const Attributes& attributes);

/// Each option's name, and its value as on a command line.
using Words = std::vector<std::pair<std::string, std::string>>;
[[nodiscard]] GivenOptions given_options(const Words& words,
                                         const std::vector<OptionGroup>& groups = job_option_groups());

void bind_media(py::module_& module);
void bind_solver(py::module_& module);
void bind_jobs(py::module_& module);
void bind_theory(py::module_& module);

}  // namespace grainspec::python
