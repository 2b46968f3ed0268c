#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "grainspec/base/files.hpp"
#include "grainspec/ensemble/description.hpp"
#include "grainspec/ensemble/row.hpp"
#include "grainspec/transport/fields.hpp"

namespace grainspec {

/// A mean over the realizations.
template <class T>
struct Averaged {
  T mean{};
  T standard_error{};  ///< Of the real and the imaginary part; NaN for one realization.
};

/// Reads a result file one realization at a time, in memory that does not grow with the ensemble.
/// Positions count the file's realizations from 0, by ascending index. Reading them in order is fastest.
class ResultFile {
 public:
  /// @throws InputError if the file is missing, damaged, or no result file. So do the calls below, and for
  /// what the file does not hold.
  explicit ResultFile(const Path& path);
  /// From the bytes of a result file, which it copies.
  [[nodiscard]] static ResultFile from_image(std::string_view image);
  ResultFile(ResultFile&&) noexcept;
  ResultFile& operator=(ResultFile&&) noexcept;
  ~ResultFile();

  [[nodiscard]] const Description& description() const;
  [[nodiscard]] Index realizations() const;
  /// The atoms of the first kept() realizations are stored, for each of description().measures().
  /// 0 for a result without measures.
  [[nodiscard]] Index kept() const;

  [[nodiscard]] Row row(Index position);
  [[nodiscard]] Measure atoms(MeasureKind kind, Index position);
  /// What the improved mean regresses on: see docs/files.md. Empty if the file has none.
  [[nodiscard]] std::vector<double> controls(Index position);

  [[nodiscard]] Averaged<Tensor> sigma() const;
  [[nodiscard]] Averaged<Tensor> rho() const;
  /// The mass in each of equal bins on [0, 1]; empty for `bins` 0.
  [[nodiscard]] Averaged<std::vector<RealTensor>> histogram(MeasureKind kind) const;
  /// Of order 0 ... stored_moments - 1.
  [[nodiscard]] Averaged<std::vector<RealTensor>> moments(MeasureKind kind) const;

  /// The indices, not the positions, of the realizations whose fields are stored.
  [[nodiscard]] std::vector<Index> with_fields() const;
  /// Of the whole lattice.
  [[nodiscard]] Fields fields(Index realization) const;

  /// Any dataset of real or whole numbers, in C order: "fields/0/axis", say. See docs/files.md.
  [[nodiscard]] std::vector<double> numbers(const std::string& dataset) const;
  /// The open file's hid_t, for the rest. It stays this object's.
  [[nodiscard]] std::int64_t hdf5_id() const;
  /// The bytes of the whole file: to save a result that is in memory, or to hand it to another reader.
  [[nodiscard]] std::string image() const;

 private:
  struct State;
  explicit ResultFile(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace grainspec
