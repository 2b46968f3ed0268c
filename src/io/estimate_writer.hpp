#pragma once

#include <optional>

#include "ensemble/record.hpp"
#include "grainspec/ensemble/statistics.hpp"
#include "io/streams.hpp"

namespace grainspec {

inline constexpr const char* controls_dataset = "estimate/controls";

/// Writes /estimate: the realizations' controls, if all have them, and the improved mean.
class EstimateWriter {
 public:
  explicit EstimateWriter(hid_t file) : file_(file), group_(h5::create_group(file, "estimate")) {}

  void add(const Record& record);
  /// It reads /realizations/sigma back, so that must be whole.
  void finish(const Description& description, const Statistics& statistics);

 private:
  hid_t file_;
  h5::Handle group_;
  Index count_ = 0;
  std::size_t width_ = 0;
  std::optional<RowWriter<double>> controls_;
};

}  // namespace grainspec
