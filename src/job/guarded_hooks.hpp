#pragma once

#include <exception>

#include "grainspec/job/job.hpp"

namespace grainspec {

/// A caller's hooks, made safe to call between collective steps. A request to stop need be made only once.
/// An exception counts as one, and is kept until all ranks have ended in order.
class GuardedHooks {
 public:
  explicit GuardedHooks(const JobHooks& given) {
    hooks_.notify = guarded(given.notify);
    hooks_.planned = guarded(given.planned);
    hooks_.progress = guarded(given.progress);
    hooks_.stop_requested = [this, &given] {
      if (!stops_ && given.stop_requested) guard([&] { stops_ = given.stop_requested(); });
      return stops_;
    };
  }
  GuardedHooks(const GuardedHooks&) = delete;
  GuardedHooks& operator=(const GuardedHooks&) = delete;

  [[nodiscard]] const JobHooks& get() const { return hooks_; }
  [[nodiscard]] bool has_thrown() const { return thrown_ != nullptr; }
  void rethrow() const {
    if (thrown_) std::rethrow_exception(thrown_);
  }

 private:
  template <class Call>
  void guard(const Call& call) {
    try {
      call();
    } catch (...) {
      if (!thrown_) thrown_ = std::current_exception();
      stops_ = true;
    }
  }

  template <class Argument>
  std::function<void(Argument)> guarded(const std::function<void(Argument)>& hook) {
    if (!hook) return {};
    return [this, &hook](Argument argument) { guard([&] { hook(argument); }); };
  }

  JobHooks hooks_;
  bool stops_ = false;
  std::exception_ptr thrown_;
};

}  // namespace grainspec
