#pragma once

#include "ensemble/description_file.hpp"
#include "ensemble/record.hpp"
#include "grainspec/ensemble/statistics.hpp"

/// What the reader and the writer of result files share.
namespace grainspec {

inline constexpr FileFormat result_format{"grainspec", 2, "a result file of grainspec"};

[[nodiscard]] inline std::string group_of(MeasureKind kind) { return "measures/" + name_of(kind) + "/"; }

/// A stretch of the sample, stored as the datasets NAME and NAME_stderr.
struct MeanDataset {
  std::string name;
  h5::Shape shape;
  Index start = 0;
  bool is_complex = false;

  [[nodiscard]] h5::Handle type() const {
    return is_complex ? h5::type_of<Complex>() : h5::type_of<double>();
  }
  [[nodiscard]] std::size_t values() const { return shape[0] * h5::row_size(shape); }
};

[[nodiscard]] std::vector<MeanDataset> mean_datasets(const Layout& layout);

[[nodiscard]] Statistics read_statistics(hid_t file, const Layout& layout, Index realizations);

}  // namespace grainspec
