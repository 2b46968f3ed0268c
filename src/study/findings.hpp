#pragma once

#include "study/ladder.hpp"
#include "study/samples.hpp"
#include "study/strategy.hpp"

namespace grainspec {

/// All that a study has measured, and what follows from it. Only rank 0 has one.
class Findings {
 public:
  /// @param earlier Of a study that is resumed.
  Findings(const Ladder& ladder, double target, LevelSamples earlier);

  [[nodiscard]] const Terms& terms() const { return terms_; }
  [[nodiscard]] const LevelSamples& samples() const { return samples_; }
  /// Calls `add` on the level's samples, which may be new, and takes their statistics again.
  void extend(Rung rung, const std::function<void(Samples&)>& add);

  /// @param decision What decide() makes of terms().
  [[nodiscard]] Study study(const Decision& decision, const Reach& reach) const;

 private:
  const Ladder& ladder_;
  double target_;
  Symmetries symmetries_;
  LevelSamples samples_;
  Terms terms_;
  std::map<Rung, StudyLevel> levels_;
};

}  // namespace grainspec
