#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// Doubles, zero at first, that begin on a cache line. Large arrays ask for huge pages.
class AlignedArray {
 public:
  explicit AlignedArray(Index size) : size_(size) {
    constexpr std::size_t cache_line = 64;
    constexpr std::size_t huge_page = std::size_t{2} << 20;
    const std::size_t bytes = std::max<Index>(size, 1) * sizeof(double);
    const std::size_t alignment = bytes >= huge_page / 2 ? huge_page : cache_line;
    const std::size_t rounded = (bytes + alignment - 1) / alignment * alignment;
    data_.reset(static_cast<double*>(std::aligned_alloc(alignment, rounded)));
    if (!data_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (alignment == huge_page) madvise(data(), rounded, MADV_HUGEPAGE);
#endif
    fill(0);
  }

  [[nodiscard]] double* data() noexcept { return data_.get(); }
  [[nodiscard]] const double* data() const noexcept { return data_.get(); }
  [[nodiscard]] Index size() const noexcept { return size_; }
  double& operator[](Index i) noexcept { return data()[i]; }
  double operator[](Index i) const noexcept { return data()[i]; }
  void fill(double value) { std::fill_n(data(), size_, value); }

 private:
  struct Free {
    void operator()(double* memory) const noexcept { std::free(memory); }
  };
  std::unique_ptr<double, Free> data_;
  Index size_;
};

}  // namespace grainspec
