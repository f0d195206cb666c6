// The master program of Kelley's loop: minimise max_k <v_k, u> over the unit vectors u of P.
#pragma once

#include <functional>

#include "base/linalg.hpp"

namespace conedist::detail {

struct MasterPoint {
  /// A direction in P or near it; empty if none was found.
  Vector u;
  /// A proved lower bound on the master's optimum, and so on cos Θ. A local solver has none.
  double bound = -kInfinity;
};

class Master {
 public:
  Master() = default;
  Master(const Master&) = delete;
  Master& operator=(const Master&) = delete;
  virtual ~Master() = default;

  /// `start` holds the weights, on the rows of `generators`, of the last point.
  virtual MasterPoint solve(const Matrix& generators, const Matrix& cuts, const Vector& start) = 0;
};

/// SLSQP, in the weights of the generators.
class NloptMaster final : public Master {
 public:
  /// An SLSQP step is cubic in this, and cannot be interrupted.
  static constexpr Int kMostGenerators = 300;

  MasterPoint solve(const Matrix& generators, const Matrix& cuts, const Vector& start) override;
};

/// Over z = (x, r): minimise r subject to Cx <= r, x'Ax = 1 and x >= 0.
struct MasterProgram {
  /// Of the constraints, and of a relative step.
  static constexpr double kTolerance = 1e-8;
  /// SLSQP has no limit of its own.
  static constexpr int kMostEvaluations = 300;

  Matrix gram;     // A
  Matrix heights;  // C
  /// To be asked at each evaluation.
  std::function<bool()> must_stop;
};

/// Moves z towards a local minimum.
using Slsqp = std::function<void(const MasterProgram& program, Vector& z)>;

/// The master has one SLSQP: the last that was provided, or else that of an NLopt that was linked
/// at build time, which is how a C++ program gets one.
void provide_slsqp(Slsqp slsqp);
bool nlopt_is_linked();
/// Provides that of NLopt's C functions. `find` returns the address for a name.
void provide_nlopt(const std::function<void*(const char*)>& find);

}  // namespace conedist::detail
