#pragma once

#include <algorithm>
#include <optional>
#include <span>

#include "grainspec/base/error.hpp"
#include "grainspec/base/hdf5.hpp"

/// Datasets that are read or written a few rows at a time. A call of HDF5 costs as much as thousands of
/// values, so rows move in blocks.
namespace grainspec {

inline constexpr std::size_t stream_block_bytes = 1 << 16;

template <class T>
class RowReader {
 public:
  /// @param row_shape The dataset's shape without its slowest dimension.
  RowReader(hid_t parent, std::string name, const h5::Shape& row_shape = {})
      : name_(std::move(name)), dataset_(h5::open(parent, name_)) {
    const h5::Shape shape = h5::shape_of(dataset_);
    if (shape.empty() || h5::Shape(shape.begin() + 1, shape.end()) != row_shape)
      throw Failure(name_ + " has the wrong shape");
    rows_ = static_cast<Index>(shape[0]);
    width_ = static_cast<Index>(h5::row_size(shape));
  }

  [[nodiscard]] Index rows() const { return rows_; }

  /// Valid until the next call.
  [[nodiscard]] std::span<const T> read(Index first, Index count = 1) {
    if (first < 0 || count < 0 || count > rows_ - first) throw Failure(name_ + " has too few rows");
    if (first < first_ || (first - first_ + count) * width_ > std::ssize(block_)) {
      const auto block_rows = static_cast<Index>(stream_block_bytes / sizeof(T)) / width_;
      block_ = h5::read_rows<T>(dataset_, first, std::clamp(block_rows, count, rows_ - first));
      first_ = first;
    }
    return std::span(block_).subspan((first - first_) * width_, count * width_);
  }

 private:
  std::string name_;
  h5::Handle dataset_;
  Index rows_ = 0;
  Index width_ = 1;
  Index first_ = 0;
  std::vector<T> block_;
};

/// The dataset is contiguous if it ends within one block, and otherwise grows by a chunk a block.
template <class T>
class RowWriter {
 public:
  RowWriter(hid_t parent, std::string name, h5::Shape row_shape = {})
      : parent_(parent), name_(std::move(name)), shape_(std::move(row_shape)) {
    shape_.insert(shape_.begin(), 0);
    const std::size_t width = h5::row_size(shape_);
    block_size_ = stream_block_bytes / sizeof(T) / width * width;
  }

  /// The next value in C order.
  void add(const T& value) {
    if (block_.size() == block_size_) write_block();
    block_.push_back(value);
  }

  void finish() {
    if (dataset_) {
      write_block();
      return dataset_->close();
    }
    shape_[0] = block_.size() / h5::row_size(shape_);
    h5::Handle dataset = h5::create_dataset(parent_, name_, h5::type_of<T>(), shape_);
    h5::write_rows(dataset, 0, block_);
    dataset.close();
  }

 private:
  void write_block() {
    const hsize_t first = shape_[0];
    shape_[0] += block_.size() / h5::row_size(shape_);
    if (!dataset_) dataset_ = create_growing_dataset();
    h5::check(H5Dset_extent(*dataset_, shape_.data()), "extend " + name_);
    h5::write_rows(*dataset_, first, block_);
    block_.clear();
  }

  [[nodiscard]] h5::Handle create_growing_dataset() const {
    const std::string action = "create " + name_;
    const auto rank = static_cast<int>(shape_.size());
    h5::Shape limit = shape_;
    limit[0] = H5S_UNLIMITED;
    const h5::Handle space(H5Screate_simple(rank, shape_.data(), limit.data()), action);
    const h5::Handle creation(H5Pcreate(H5P_DATASET_CREATE), action);
    h5::check(H5Pset_chunk(creation, rank, shape_.data()), action);
    const h5::Handle access(H5Pcreate(H5P_DATASET_ACCESS), action);
    h5::check(H5Pset_chunk_cache(access, 0, 0, 1), action);  // Each chunk is written once, whole.
    return {H5Dcreate2(parent_, name_.c_str(), h5::type_of<T>(), space, H5P_DEFAULT, creation, access),
            action};
  }

  hid_t parent_;
  std::string name_;
  h5::Shape shape_;
  std::size_t block_size_ = 0;
  std::vector<T> block_;
  std::optional<h5::Handle> dataset_;
};

}  // namespace grainspec
