// A polyhedral cone, prepared once for all its pairs.
#pragma once

#include <mutex>
#include <type_traits>
#include <vector>

#include "base/grid.hpp"
#include "cones/nnls.hpp"
#include "cones/shape.hpp"

namespace conedist::detail {

/// The angle from the unit vector u to the cone of the solver's rows, in the three cases of the
/// paper's Proposition 5.1. Leaves the projection of u in the solver.
Nearest nearest_in(Nnls& cone, const Vector& u);

/// Rows are stored multiplied by a power of two, which is exact, so that their largest entry is
/// near 1; scale() makes them unit. Single precision is always kept, for the screen. Double
/// precision is built on first use if single precision lost nothing.
class Polyhedral final : public Shape {
 public:
  template <class T>
  Polyhedral(const T* rows, Index count, Index dim);

  [[nodiscard]] Nearest nearest(const Vector& u) const override;
  /// The same, starting from a guess at the generators that the projection uses.
  [[nodiscard]] Nearest nearest(const Vector& u, const Indices& guess) const;
  [[nodiscard]] Vector probe() const override { return generator(probe_); }
  [[nodiscard]] Matrix definition() const override { return wide(); }

  [[nodiscard]] Index count() const { return scale_.size(); }
  [[nodiscard]] const Vector& scale() const { return scale_; }
  template <class T>
  [[nodiscard]] const T* row(Index i) const {
    if constexpr (std::is_same_v<T, float>) {
      return narrow_[i];
    } else {
      return &wide()(i, 0);
    }
  }
  /// Appends the start of each stored row.
  template <class T>
  void list_rows(std::vector<const T*>& starts) const {
    for (Index i = 0; i < count(); ++i) starts.push_back(row<T>(i));
  }
  [[nodiscard]] const Matrix& wide() const;
  [[nodiscard]] Vector generator(Index i) const;
  [[nodiscard]] Matrix generators() const { return scale_.asDiagonal() * wide(); }
  /// The inner product of unit generator i with the other cone's unit generator j.
  [[nodiscard]] double inner(Index i, const Polyhedral& other, Index j) const;
  [[nodiscard]] bool same_rows(const Polyhedral& other) const;

  /// The Gram matrix of the unit generators is kept unless it would dwarf them.
  [[nodiscard]] bool has_gram() const { return gram_.rows() > 0; }
  /// It has zero rows up to a multiple of four.
  template <class T>
  [[nodiscard]] const Grid<T>& gram() const {
    if constexpr (std::is_same_v<T, float>) {
      return narrow_gram_;
    } else {
      return gram_;
    }
  }
  /// Whether the Gram matrix is kept and all its entries are positive.
  [[nodiscard]] bool acute() const { return acute_; }
  /// The generator farthest from the mean of all: a good guess at the farthest from another cone.
  [[nodiscard]] Index probe_index() const { return probe_; }

 private:
  void build_gram(const Matrix& rows);

  Grid<float> narrow_;
  mutable Matrix wide_;
  mutable std::once_flag widened_;
  Vector scale_;
  Grid<double> gram_;
  Grid<float> narrow_gram_;
  Index probe_ = 0;
  bool lossless_ = true;
  bool acute_ = false;
};

}  // namespace conedist::detail
