// A polyhedral cone, prepared once for all its pairs.
#pragma once

#include <memory>
#include <optional>
#include <type_traits>
#include <vector>

#include "base/lazy.hpp"
#include "cones/record.hpp"
#include "cones/shape.hpp"
#include "cones/sketch.hpp"
#include "convert/conversion.hpp"
#include "frames/gram_cone.hpp"
#include "projection/nnls.hpp"

namespace conedist::detail {

/// The angle from the unit vector u to the cone of the solver's rows, in the three cases of the
/// paper's Proposition 5.1. Leaves the projection of u in the solver.
Nearest nearest_in(Nnls& cone, const Vector& u);

class Polyhedral;
std::shared_ptr<const Polyhedral> polyhedral_of(const Matrix& rows);

/// The dual of a cone, by its generators.
struct ListedDual {
  /// Null if it is {0}, or too large.
  std::shared_ptr<const Polyhedral> cone;
  bool too_large = false;
  /// By how much the listed dual may differ for having moved the cone, and one of its rows besides.
  double moved = 0;
  double error = 0;

  /// Every unit vector of the list's cone is within this angle of the true dual, and the other way.
  [[nodiscard]] double slack() const;
};
ListedDual list_dual(const Polyhedral& cone, ConversionLimits limits);

/// A view of a record, whose rows scale() makes unit. All else is made on first use.
class Polyhedral final : public Shape {
 public:
  explicit Polyhedral(ConeRecord record, std::optional<double> slack = {});
  template <class T>
  Polyhedral(const T* rows, Int count, Int dim) : Polyhedral(ConeRecord(rows, count, dim)) {}

  [[nodiscard]] Nearest nearest(const Vector& u) const override;
  /// The same, starting from a guess at the generators that the projection uses.
  [[nodiscard]] Nearest nearest(const Vector& u, const Indices& guess) const;
  [[nodiscard]] Vector probe() const override;
  [[nodiscard]] Matrix definition() const override { return copy_in_doubles(); }
  [[nodiscard]] std::shared_ptr<const Shape> negated() const override;
  [[nodiscard]] double condition() const override;

  [[nodiscard]] const ConeRecord& record() const { return record_; }
  [[nodiscard]] Int count() const { return record_.count(); }
  [[nodiscard]] const Vector& scale() const { return scale_; }
  template <class T>
  [[nodiscard]] const T* row(Int i) const {
    if (record_.single() == std::is_same_v<T, float>) return record_.row<T>(i);
    if constexpr (std::is_same_v<T, float>) {
      return floats()[i];
    } else {
      return doubles().data() + i * dim();
    }
  }
  /// Appends the start of each stored row.
  template <class T>
  void list_rows(std::vector<const T*>& starts) const {
    for (Int i = 0; i < count(); ++i) starts.push_back(row<T>(i));
  }
  [[nodiscard]] MatrixMap doubles() const;
  [[nodiscard]] Vector generator(Int i) const;
  [[nodiscard]] Matrix generators() const;
  /// The inner product of unit generator i with the other cone's unit generator j.
  [[nodiscard]] double inner(Int i, const Polyhedral& other, Int j) const;
  [[nodiscard]] bool same_rows(const Polyhedral& other) const;

  /// The Gram matrix of the unit generators is kept unless it would dwarf them. One that is quick
  /// to make counts as preparation, which no time limit stops.
  [[nodiscard]] bool has_gram() const;
  [[nodiscard]] bool has_gram_at_once() const;
  void prepare() const override;
  /// It has zero rows up to a multiple of four.
  template <class T>
  [[nodiscard]] const Grid<T>& gram() const {
    if constexpr (std::is_same_v<T, float>) {
      return grams().floats;
    } else {
      return grams().doubles;
    }
  }
  /// Whether the Gram matrix is kept and none of its entries is negative.
  [[nodiscard]] bool acute() const;
  /// The extreme rays, or null if the cone is too large or too shallow for Gram arithmetic.
  [[nodiscard]] const GramCone* gram_cone() const;
  /// Whether it has far more rows than dimensions, and may have far fewer extreme rays.
  [[nodiscard]] bool overcomplete() const;
  /// The cone that angles are measured on: that of the extreme rays of an overcomplete one, found
  /// on first use; otherwise this one.
  [[nodiscard]] const Polyhedral& reduced() const;
  /// For such a cone of extreme rays: the angle within which it holds the cone of all the rows.
  [[nodiscard]] double slack() const { return slack_.value_or(0); }
  [[nodiscard]] const Frame& lines_and_rays() const;
  [[nodiscard]] const ListedDual& listed_dual() const;
  [[nodiscard]] const ListedDual& briefly_listed_dual() const;
  /// That of the reduced cone.
  [[nodiscard]] const Sketch& sketch() const;

 private:
  struct Grams {
    Grid<double> doubles;
    Grid<float> floats;
    Int outermost = 0;  // the generator farthest from the mean of all
    bool acute = true;
  };
  void write_generator(Int i, double* unit) const;
  [[nodiscard]] Matrix copy_in_doubles() const;
  [[nodiscard]] const Grid<float>& floats() const;
  [[nodiscard]] const Grams& grams() const;

  ConeRecord record_;
  Vector scale_;
  Lazy<Grid<float>> floats_;
  Lazy<Matrix> doubles_;
  Lazy<Sketch> sketch_;
  Lazy<Grams> grams_;
  Lazy<GramCone> gram_cone_;
  Lazy<std::unique_ptr<const Polyhedral>> reduced_;
  std::optional<double> slack_;
  Lazy<Frame> lines_and_rays_;
  Lazy<ListedDual> listed_dual_, briefly_listed_dual_;
  Lazy<double> condition_;
};

}  // namespace conedist::detail
