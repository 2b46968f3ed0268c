#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>

#include "grainspec/base/tensor.hpp"

namespace grainspec {

/// Numbers, zero at first, that begin on a cache line. Large arrays ask for huge pages.
template <class Real>
class Aligned {
 public:
  explicit Aligned(Index size) : size_(size) {
    constexpr std::size_t cache_line = 64;
    constexpr std::size_t huge_page = std::size_t{2} << 20;
    const std::size_t bytes = std::max<Index>(size, 1) * sizeof(Real);
    const std::size_t alignment = bytes >= huge_page / 2 ? huge_page : cache_line;
    const std::size_t rounded = (bytes + alignment - 1) / alignment * alignment;
    data_.reset(static_cast<Real*>(std::aligned_alloc(alignment, rounded)));
    if (!data_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (alignment == huge_page) madvise(data(), rounded, MADV_HUGEPAGE);
#endif
    fill(0);
  }

  [[nodiscard]] Real* data() noexcept { return data_.get(); }
  [[nodiscard]] const Real* data() const noexcept { return data_.get(); }
  [[nodiscard]] Index size() const noexcept { return size_; }
  Real& operator[](Index i) noexcept { return data()[i]; }
  Real operator[](Index i) const noexcept { return data()[i]; }
  void fill(Real value) { std::fill_n(data(), size_, value); }

 private:
  struct Free {
    void operator()(Real* memory) const noexcept { std::free(memory); }
  };
  std::unique_ptr<Real, Free> data_;
  Index size_;
};

using AlignedArray = Aligned<double>;

}  // namespace grainspec
