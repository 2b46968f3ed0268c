#pragma once

#include <string>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// The process that holds an output. What cannot be found out is empty.
struct LockOwner {
  std::string host;
  std::string process_table;  ///< Names the boot and the namespace within which `process` means something.
  Index process = 0;
  std::string started;  ///< Tells it from a later process of that number.
  std::string job;      ///< Slurm's, with the cluster's name.
  Index restarts = 0;

  [[nodiscard]] static LockOwner self();
  /// The inverse of text(). Of any other text, `host` is empty.
  [[nodiscard]] static LockOwner parse(const std::string& text);
  [[nodiscard]] std::string text() const;
  /// "process 7 on node3, Slurm job 12"
  [[nodiscard]] std::string in_words() const;

  /// This process can look it up, and so is_alive() tells.
  [[nodiscard]] bool is_in_sight() const;
  [[nodiscard]] bool is_alive() const;
  /// It belonged to this process's job before that was requeued.
  [[nodiscard]] bool is_earlier_self() const;
  /// It has this process's host name or job.
  [[nodiscard]] bool is_near() const;
};

}  // namespace grainspec
