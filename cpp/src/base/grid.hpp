// A matrix laid out for the kernels: aligned, with padded rows.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>

#include "kernels/kernels.hpp"

namespace conedist::detail {

constexpr Int round_up(Int n, Int step) { return (n + step - 1) / step * step; }

template <class T>
class Grid {
 public:
  /// Sets the shape and leaves the entries undefined. Keeps its memory when that is enough.
  void reshape(Int rows, Int columns) {
    rows_ = rows;
    stride_ = round_up(columns, kLanes);
    // Rows a multiple of 2 KiB apart would compete for the same sets of the cache.
    if (stride_ > 0 && stride_ % 512 == 0) stride_ += kLanes;
    if (rows_ * stride_ > capacity_) {
      capacity_ = 0;
      data_.reset();
      data_.reset(static_cast<T*>(::operator new(rows_ * stride_ * sizeof(T), kAlignment)));
      capacity_ = rows_ * stride_;
    }
  }

  void zeros(Int rows, Int columns) {
    reshape(rows, columns);
    std::fill_n(data(), rows_ * stride_, T{0});
  }

  void assign(const Grid& other) {
    reshape(other.rows_, other.stride_);
    std::copy_n(other.data(), rows_ * stride_, data());
  }

  [[nodiscard]] Int rows() const { return rows_; }
  [[nodiscard]] Int stride() const { return stride_; }
  [[nodiscard]] T* data() { return data_.get(); }
  [[nodiscard]] const T* data() const { return data_.get(); }
  T* operator[](Int row) { return data() + row * stride_; }
  const T* operator[](Int row) const { return data() + row * stride_; }

 private:
  static constexpr std::align_val_t kAlignment{64};
  struct Release {
    void operator()(T* memory) const { ::operator delete(memory, kAlignment); }
  };

  std::unique_ptr<T, Release> data_;
  Int rows_ = 0;
  Int stride_ = 0;
  Int capacity_ = 0;
};

}  // namespace conedist::detail
