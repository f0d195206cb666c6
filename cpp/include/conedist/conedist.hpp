// conedist: proved max-min angles and distances between convex cones.
//
// For closed convex cones P and Q, with S the unit sphere,
//   Θ(P, Q)     = max over u in P∩S of min over v in Q∩S of arccos <u, v>,
//   Dis_r(P, Q) = 2 |(sin(Θ(P, Q) / 2), sin(Θ(Q, P) / 2))|_r.
//
// Arrays are row-major, one vector a row. Angles are in radians. error.hpp lists what is thrown.
// Cones are immutable and cheap to copy, and every function may be called from many threads at
// once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "conedist/error.hpp"

namespace conedist {

namespace detail {
class Shape;
}

/// A closed convex cone other than {0}, validated and prepared.
class Cone {
 public:
  /// The non-negative combinations of `count` rows of length `dim`. Zero rows are ignored.
  static Cone polyhedral(const double* rows, std::size_t count, std::size_t dim);
  static Cone polyhedral(const float* rows, std::size_t count, std::size_t dim);
  /// The v with <normal, v> >= 0 and <equality, v> = 0, for all rows of the two arrays. Either
  /// may have none.
  static Cone inequalities(const double* normals, std::size_t count, std::size_t dim,
                           const double* equalities = nullptr, std::size_t equality_count = 0);
  /// The span of the rows. A unit row within `rank_tol` of the span of others adds nothing.
  static Cone subspace(const double* rows, std::size_t count, std::size_t dim,
                       double rank_tol = 1e-10);
  /// The vectors within `half_angle`, in [0, π/2), of the axis.
  static Cone revolution(const double* axis, std::size_t dim, double half_angle);

  /// The dimension of the space that the cone lies in.
  [[nodiscard]] std::size_t ambient_dim() const;
  /// The generators, the normals, the basis or the axis, without zero rows and each scaled by some
  /// positive number. An equality or a line is two opposite rows.
  [[nodiscard]] std::vector<double> rows() const;
  /// Writes the point of the cone nearest to `u`.
  void project(const double* u, double* projection) const;
  /// Returns max <u, v> over the unit vectors v of the cone, and writes a v that attains it.
  double support(const double* u, double* v) const;

  /// The vectors at no more than a right angle to all of the cone, unless that is only the origin.
  [[nodiscard]] Cone dual() const;
  /// The same cone by its lines and extreme rays, or by its facets; itself if it is given so. A
  /// conversion stops at 20,000 of them, or after a few seconds' work.
  [[nodiscard]] Cone to_generators() const;
  [[nodiscard]] Cone to_inequalities() const;

  // Not for use outside the library.
  explicit Cone(std::shared_ptr<const detail::Shape> shape) : shape_(std::move(shape)) {}
  [[nodiscard]] const detail::Shape& shape() const { return *shape_; }

 private:
  std::shared_ptr<const detail::Shape> shape_;
};

enum class Method : std::uint8_t {
  automatic,  ///< every step, within a fixed amount of work
  global,     ///< every step, until the gap is at most `tol`
  local,      ///< the cheap steps only
  kelley,     ///< Kelley's cutting planes, the master solved locally by NLopt
};

struct Options {
  Method method = Method::automatic;
  /// An angle is certified when upper - angle <= tol.
  double tol = 1e-4;
  /// Seconds for one angle.
  double time_limit = std::numeric_limits<double>::infinity();
  /// Kelley's loop stops when F_Q(u) - model(u) <= kelley_tol, or after so many masters.
  double kelley_tol = 1e-3;
  int kelley_max_iter = 200;
  /// Threads of a batch. Results do not depend on it.
  int threads = 1;
  /// Called on the calling thread about every 50 ms, with the number of pairs finished.
  /// An exception from it stops the work and reaches the caller.
  std::function<void(std::size_t)> poll;
};

/// Why the work on an angle ended. The bracket is valid in every case.
enum class Status : std::uint8_t {
  certified,        ///< upper - angle <= tol
  converged,        ///< a local method, or Kelley's loop, met its own stopping test
  iteration_limit,  ///< Kelley's loop used `kelley_max_iter` masters
  budget,           ///< Method::automatic or local used its fixed amount of work
  time_limit,       ///< `time_limit` passed
  size_limit,       ///< the cones are too large for the step that could close the gap
  numerical,        ///< rounding errors keep the gap open
  decided,          ///< angle > threshold or upper <= threshold, though the gap is above `tol`
};

struct Work {
  std::int64_t projections = 0;     ///< non-negative least-squares problems solved
  std::int64_t iterations = 0;      ///< ascent steps, or masters of Kelley's loop
  std::int64_t sdp_iterations = 0;  ///< sweeps over the rows of the semidefinite proof
  std::int64_t nodes = 0;           ///< pieces of P that it was tried on
};

/// angle <= Θ(P, Q) <= upper. `angle` is the angle from the unit vector u of P to Q, reached at v;
/// less an allowance for rounding where generators nearly cancel. If the work was stopped before
/// any projection had ended, `angle` is 0 whatever u and v are.
struct AngleResult {
  double angle = 0;
  double upper = 0;
  Status status = Status::certified;
  std::vector<double> u, v;
  Work work;
};

/// lower <= value <= upper. `gap` is the width in radians of the widest angle bracket that matters.
struct Bounds {
  double lower = 0;
  double upper = 0;
  double gap = 0;
};

AngleResult solve(const Cone& p, const Cone& q, const Options& options = {});
/// The same, but it stops once angle > threshold or upper <= threshold.
AngleResult decide(const Cone& p, const Cone& q, double threshold, const Options& options = {});

/// The largest and the smallest angle between a vector of P and one of Q, with
/// angle <= the true value <= upper. u and v are `angle` apart for the largest, and `upper` apart
/// for the smallest. Method::kelley does not apply.
AngleResult max_angle(const Cone& p, const Cone& q, const Options& options = {});
AngleResult min_angle(const Cone& p, const Cone& q, const Options& options = {});

/// Dis_r(P, Q), for 1 <= r <= infinity.
Bounds distance(const Cone& p, const Cone& q, double r = 2, const Options& options = {});

/// Entry i * y.size() + j is Θ(x[i], y[j]), or Dis_r. Pass one vector twice to halve the work.
std::vector<Bounds> pairwise_angles(const std::vector<Cone>& x, const std::vector<Cone>& y,
                                    const Options& options = {});
std::vector<Bounds> pairwise_distances(const std::vector<Cone>& x, const std::vector<Cone>& y,
                                       double r = 2, const Options& options = {});

/// Entry i is Θ(x[i], y[i]), or Dis_r, with the bits that a matrix has.
std::vector<Bounds> paired_angles(const std::vector<Cone>& x, const std::vector<Cone>& y,
                                  const Options& options = {});
std::vector<Bounds> paired_distances(const std::vector<Cone>& x, const std::vector<Cone>& y,
                                     double r = 2, const Options& options = {});

/// Why Θ(P, Q) is what it is. Weights are not negative, and the generators that one mixture uses
/// are linearly independent. Those on Q are empty unless it is polyhedral.
struct Explanation {
  /// From each generator of P to Q.
  std::vector<double> angles;
  /// One row for each generator of P: the weights on those of Q that make its projection.
  std::vector<double> weights;
  /// The weights on the generators of P that make `result.u`, and on those of Q that make its `v`.
  std::vector<double> u_weights, v_weights;
  AngleResult result;
};

/// For a polyhedral P. The generators of a Cone are its non-zero rows, in order, at unit length.
Explanation explain(const Cone& p, const Cone& q, const Options& options = {});
/// The generators are the rows as they are given. A zero row has no weights, and the angle NaN.
Explanation explain(const double* p_rows, std::size_t p_count, const double* q_rows,
                    std::size_t q_count, std::size_t dim, const Options& options = {});

enum class Reduction : std::uint8_t { mean, min, max };

/// Entry i * y.size() + j reduces the angles from the generators of x[i], which is polyhedral, to
/// y[j]. It is no metric, and needs no proof: of the options, only `threads` and `poll` count.
std::vector<double> pairwise_generator_angles(const std::vector<Cone>& x,
                                              const std::vector<Cone>& y,
                                              Reduction reduction = Reduction::mean,
                                              const Options& options = {});

/// The vector kernels that this processor runs, fastest first; the one in use; and a way to force
/// one for the whole process, while no other call is running.
std::vector<std::string> vector_kernels();
std::string vector_kernel();
void set_vector_kernel(const std::string& name);

}  // namespace conedist
