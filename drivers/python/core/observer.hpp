#pragma once

#include <chrono>
#include <exception>
#include <optional>

#include "binding.hpp"
#include "grainspec/job/job.hpp"

namespace grainspec::python {

/// Reports to a Python object from work that has released the GIL. Python's first exception, such as that of
/// Ctrl-C, does not unwind the work: it asks the work to stop, and is raised afterwards.
class Observer {
 public:
  explicit Observer(py::object listener) : listener_(std::move(listener)) {}

  template <class... Values>
  void tell(const char* method, const Values&... values) {
    in_python([&] { listener_.attr(method)(values...); });
  }

  [[nodiscard]] Notify notify() {
    return [this](const std::string& message) { tell_text("notify", message); };
  }

  void tell_text(const char* method, const std::string& text) {
    in_python([&] { listener_.attr(method)(text_of(text)); });
  }

  /// True at most twenty times a second, since the GIL may have to be waited for.
  [[nodiscard]] bool is_due() {
    const auto now = std::chrono::steady_clock::now();
    if (now < next_) return false;
    next_ = now + std::chrono::milliseconds(50);
    return true;
  }

  [[nodiscard]] bool must_stop() {
    if (is_due())
      in_python([] {
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      });
    return has_failed();
  }

  [[nodiscard]] bool has_failed() const { return static_cast<bool>(error_); }

  /// Runs `work` without the GIL.
  template <class Work>
  auto watch(const Work& work) {
    auto result = [&] {
      const py::gil_scoped_release released;
      return work();
    }();
    if (error_) std::rethrow_exception(error_);
    return result;
  }

 private:
  template <class Call>
  void in_python(const Call& call) {
    if (error_) return;
    const py::gil_scoped_acquire held;
    try {
      call();
    } catch (const py::error_already_set&) {
      error_ = std::current_exception();
    }
  }

  py::object listener_;
  std::exception_ptr error_;
  std::chrono::steady_clock::time_point next_;
};

}  // namespace grainspec::python
