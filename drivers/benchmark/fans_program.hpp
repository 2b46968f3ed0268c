#pragma once

#include <nlohmann/json.hpp>

#include "process.hpp"

namespace grainspec::benchmark {

/// One build of FANS, set to solve one cell with HEX8R elements, for three mean fields and with no field
/// output.
class FansProgram {
 public:
  /// @param conductivities One for each entry of the medium, which is a whole cube.
  FansProgram(Settings settings, const Path& program, const Medium& medium,
              const std::vector<RealTensor>& conductivities);

  /// Of the whole process.
  double seconds(int ranks, double tolerance);
  /// Of the last run.
  [[nodiscard]] RealTensor sigma() const;

 private:
  Settings settings_;
  Words command_;
  nlohmann::json input_;
};

}  // namespace grainspec::benchmark
