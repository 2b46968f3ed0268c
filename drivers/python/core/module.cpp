// The module itself: errors, memory and the table of options.
#include <array>

#include "binding.hpp"
#include "grainspec/base/allocator.hpp"
#include "grainspec/base/version.hpp"
#include "grainspec/study/converge.hpp"
#include "session.hpp"

namespace grainspec::python {
namespace {

py::handle input_error, failure;  // The module keeps them.

void translate(std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param): pybind11's form.
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    PyErr_SetObject(input_error.ptr(), text_of(error.what()).ptr());
  } catch (const Failure& error) {
    PyErr_SetObject(failure.ptr(), text_of(error.what()).ptr());
  } catch (const std::system_error& error) {
    PyErr_SetObject(failure.ptr(), text_of(error.what()).ptr());
  }
}

py::list option_table() {
  constexpr std::array topics{"medium", "material", "phases", "solver", "job"};
  constexpr std::array kinds{"text", "flag", "integer", "real", "complex", "size", "list", "pairs", "path"};
  py::list rows;
  const auto add = [&](const char* topic, const OptionGroup& group) {
    for (const Option& option : group.options)
      rows.append(py::make_tuple(topic, option.name, option.value, option.help,
                                 kinds.at(static_cast<int>(option.type))));
  };
  for (std::size_t topic = 0; topic < topics.size(); ++topic)
    add(topics[topic], option_group(static_cast<OptionTopic>(topic)));
  add("study", study_option_groups().front());
  return rows;
}

}  // namespace

py::str text_of(const std::string& bytes) { return py::bytes(bytes).attr("decode")("utf-8", "replace"); }

py::dict dict_of(const Attributes& attributes) {
  py::dict values;
  for (const auto& [name, value] : attributes) {
    const auto* text = std::get_if<std::string>(&value);
    values[text_of(name)] = text != nullptr ? py::object(text_of(*text)) : py::cast(value);
  }
  return values;
}

GivenOptions given_options(const Words& words, const std::vector<OptionGroup>& groups) {
  GivenOptions given;
  for (const auto& [name, text] : words)
    for (const OptionGroup& group : groups)
      for (const Option& option : group.options)
        if (option.name == name) given.add(option, text);
  return given;
}

}  // namespace grainspec::python

PYBIND11_MODULE(_core, module) {
  using namespace grainspec;
  using namespace grainspec::python;
  return_freed_memory();  // Or NumPy's arrays too would never leave the process.
  input_error = py::exception<InputError>(module, "InputError").release();
  failure = py::exception<Failure>(module, "Failure").release();
  py::register_local_exception_translator(translate);
  py::class_<Block>(module, "Block", py::buffer_protocol()).def_buffer([](Block& held) {
    static std::uint8_t nothing = 0;  // An empty vector may have no address.
    return py::buffer_info(held.bytes > 0 ? static_cast<std::uint8_t*>(held.data) : &nothing,
                           static_cast<py::ssize_t>(held.bytes));
  });
  module.attr("version") = version();
  module.def("option_table", option_table);
  module.def("end_sessions", end_sessions);
  bind_media(module);
  bind_solver(module);
  bind_jobs(module);
  bind_theory(module);
}
