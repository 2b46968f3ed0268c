#pragma once

#include <memory>

#include "grainspec/base/files.hpp"
#include "grainspec/ensemble/description.hpp"
#include "grainspec/ensemble/row.hpp"

namespace grainspec {

/// Reads a result file one realization at a time, in memory that does not grow with the ensemble.
/// Positions count the file's realizations from 0, by ascending index. Reading them in order is fastest.
class ResultFile {
 public:
  /// @throws InputError if the file is missing, damaged, or no result file. So do row() and atoms().
  explicit ResultFile(const Path& path);
  ResultFile(ResultFile&&) noexcept;
  ResultFile& operator=(ResultFile&&) noexcept;
  ~ResultFile();

  [[nodiscard]] const Description& description() const;
  [[nodiscard]] Index realizations() const;
  /// The atoms of the first kept() realizations are stored, for each of description().measures().
  [[nodiscard]] Index kept() const;

  [[nodiscard]] Row row(Index position);
  [[nodiscard]] Measure atoms(MeasureKind kind, Index position);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace grainspec
