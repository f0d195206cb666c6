// What every kind of cone offers. A new kind is one final subclass, and its entries in
// solve/dispatch.cpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <type_traits>
#include <typeinfo>

#include "base/limits.hpp"
#include "base/linalg.hpp"

namespace conedist::detail {

/// The unit vector of a cone nearest to a given one, and the angle between the two.
struct Nearest {
  double angle = 0;
  Vector v;
  /// How far the angle may be off, where that is well beyond the last digits.
  double rounding = 0;
  /// How far generators had to be moved for it to be exact, where that is beyond their rounding.
  double backward_error = 0;
  /// If not, the angle is only a lower bound, and v just some unit vector of the cone.
  bool attained = true;
};

class Shape {
 public:
  explicit Shape(Int dim) : dim_(dim) {}
  Shape(const Shape&) = delete;
  Shape& operator=(const Shape&) = delete;
  virtual ~Shape() = default;

  [[nodiscard]] Int dim() const { return dim_; }
  /// For a unit vector u: a v that attains F(u) = max <u, v>, which is a subgradient of F at u.
  [[nodiscard]] virtual Nearest nearest(const Vector& u) const = 0;
  /// The same, or where that is out of reach, what is known.
  [[nodiscard]] virtual Nearest nearest_or_bound(const Vector& u) const { return nearest(u); }
  /// The projection of a unit vector: cos(angle) v, and zero from a right angle on.
  [[nodiscard]] virtual Vector project(const Vector& u) const;
  /// A unit vector of the cone.
  [[nodiscard]] virtual Vector probe() const = 0;
  /// The rows that the cone was built from, in a form that builds it again with the same bits.
  [[nodiscard]] virtual Matrix definition() const = 0;
  [[nodiscard]] virtual std::shared_ptr<const Shape> negated() const = 0;
  /// Makes now what any angle needs, so that no time limit counts it.
  virtual void prepare() const {}

  /// How many times an error in its definition can move the cone; see frames/conditioning.hpp.
  [[nodiscard]] virtual double condition() const { return 1; }

  /// This cone as the given kind, or null.
  template <class Kind>
  [[nodiscard]] const Kind* as() const {
    static_assert(std::is_final_v<Kind>);  // so this does for dynamic_cast, which is slower
    return typeid(*this) == typeid(Kind) ? static_cast<const Kind*>(this) : nullptr;
  }

 private:
  Int dim_;
};

/// Throws unless there is something in the array, and not too much.
void require_shape(const void* rows, std::size_t count, std::size_t dim);
/// The largest magnitude in a row. Throws, naming the row, if an entry is not finite.
template <class T>
double largest_entry(const T* row, Int dim, Int number);
/// A vector as 2^exponent * length * unit, free of overflow. The zero vector has length 0.
struct SplitVector {
  Vector unit;
  double length = 0;
  int exponent = 0;
};
SplitVector split_vector(const double* row, Int dim, Int number = 0);
/// A number as it should read in a message.
std::string text(double value);

}  // namespace conedist::detail
