// The numbers that a bound or a proof rests on, each with its derivation. To change one can make a
// bracket false. Those that only steer the work are in tuning.hpp.
//
// u = kEpsilon / 2 is the unit roundoff. Bounds are to first order in u, with room for the rest.
#pragma once

#include <algorithm>
#include <limits>

#include "kernels/kernels.hpp"

namespace conedist::detail {

constexpr double kPi = 3.14159265358979323846;
constexpr double kRightAngle = kPi / 2;
constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Inner products.

/// A bound on the rounding error of an inner product of two unit vectors of length n. In any order
/// of summation a term is rounded at most n times, and the terms' magnitudes sum to at most 1. The
/// other 4u are for a scale and its product, on either side.
inline double dot_error(Int n) { return static_cast<double>(n + 4) * kEpsilon / 2; }

/// The same for the `cross` kernel in the type T. It sums kDepth terms at a time and then those
/// sums, so a term is rounded at most min(dim, kDepth) + dim / kDepth times. Eight more roundings
/// cover each row's conversion to T, that of each scale, and the two products with the scales. A
/// scale is the inverse root of a sum of dim squares in double precision, so the two together are
/// good to (dim + 4) u.
template <class T>
double product_error(Int dim) {
  const Int roundings = std::min(dim, kDepth) + dim / kDepth + 8;
  return 1.01 * static_cast<double>(roundings) * std::numeric_limits<T>::epsilon() / 2 +
         static_cast<double>(dim + 4) * std::numeric_limits<double>::epsilon() / 2;
}

/// The error of an angle below π from an inverse sine or tangent. The function is good to an ulp,
/// which is at most epsilon. So is kRightAngle, and so are the sums with that and with this. In an
/// acute angle, the roots of the arguments cost less than those.
constexpr double kArcError = 4 * kEpsilon;

// Rank and conditioning.

/// A unit vector this close to a subspace counts as lying in it. That is part of what a cone means
/// in floating point: 450 epsilon is what rounding leaves of a combination with weights of up to
/// kWellConditioned. A bound that rests on such a decision adds this much.
constexpr double kRankTolerance = 1e-13;
/// A generator this close to the lines of its cone counts as lying in them. It exceeds
/// kRankTolerance, since the lines themselves are computed.
constexpr double kNegligibleRay = 8 * kRankTolerance;
/// Rays whose positive combination is no longer than this, and than its own rounding, cancel.
constexpr double kMostUncancelled = 1e-11;
/// The backward error of a projection: it is exact for unit generators that are moved by so much.
/// Scaling a row rounds it once, and each pass of Gram-Schmidt and each rotation about twice more.
constexpr double kGeneratorError = 8 * kEpsilon;
/// Up to this condition number, kGeneratorError moves an angle by less than 4e-13, which is within
/// the 1e-12 that a lower end is good to. So a bracket is not widened for it, and only an upper end
/// that is the angle of a projection allows for it, by projection_error.
constexpr double kWellConditioned = 200;
/// The inverse of kRankTolerance: a cone that is nearer than that to holding a line may be taken to
/// hold it, so no cone that is taken to be pointed has a larger condition number.
constexpr double kWorstCondition = 1e13;
/// A bound that a witness contradicts by more than this is not down to the last digits, and is
/// withdrawn.
constexpr double kContradiction = 1e-9;
/// A slack stands for an angle by its sine, and ignores its own square. Past this no proof is
/// tried.
constexpr double kMostSlack = 0.1;

// Conversion.

/// By how much snapping to small integers may turn a row: each entry moves by this share of itself.
constexpr double kSnapError = 4 * kEpsilon;
/// Where rounding has split a ray into several, those this near to the cone of the others go,
constexpr double kSplitRay = 1e-11;
/// unless the list's cone could shrink by more than this angle, which goes into its slack.
constexpr double kMostPruned = 1e-8;
/// In the primal-dual method, a facet this near to the cone of the normals counts as implied, and a
/// ray this near to a hyperplane as lying on it. The largest such distance goes into the slack.
constexpr double kImpliedFacet = 1e-10;

// Lower ends from inner products.

/// An error e in cos² θ is one of e / sin 2θ in θ. So eigenvalues give a principal angle to 1e-13
/// while its cos² and sin² are at least this.
constexpr double kResolvedSquare = 1e-4;
/// Gram arithmetic gives sin² to about epsilon (1 + |y|_1)². So the screen's angle is good to 1e-12
/// while the sine and the cosine are at least this, times that factor.
constexpr double kLeastScreenSine = 2e-4;
/// The error that the angle of a witness may have, before it is projected again in coordinates.
constexpr double kWitnessError = 1e-11;
/// An error e in two inner products can take the wrong generator for the nearest, and move an
/// obtuse angle θ by e / sin θ. Nearer to π than this, that could exceed kWitnessError.
constexpr double kLargestGramAngle = kPi - 0.01;
/// By how much the squared length of a converged projection in Gram arithmetic may fall short.
constexpr double kGramProjectionError = 1e-6;

// Branching.

/// The penalty of a hyperplane is at most this times the squared distance from it. So no inner
/// product with its normal exceeds the root of this, which bounds the rounding of a piece.
constexpr double kCutStiffness = 10;

// The search for neighbours.

/// A bound gives way by this, so that it stays below the value that would be computed. That value
/// is good to 1e-12, or for a generator's angle to kGeneratorError times weights of up to 1e4: a
/// cone that needs larger ones is too shallow for a sketch. The inverse cosine of a bound, and
/// joining two angles into Dis_r, are good to a few epsilon.
constexpr double kValueError = 1e-9;

// Many vectors against one cone. The "reach" of weights y is 1 + |y|_1.

/// A correction leaves about epsilon times the norm of the inverse of the error that it finds. Past
/// this norm it is not sure to converge, nor the support to be independent.
constexpr double kLargestInverseNorm = 1e11;
/// A residual of a unit vector that is no longer than this is rounding.
constexpr double kNoResidual = 4 * kEpsilon;
/// So is a slope of no more than this, times the length of the residual.
constexpr double kNoSlope = 16 * kEpsilon;
/// A slope in Gram arithmetic carries about this much rounding, times the reach.
constexpr double kSlopeRounding = 8 * kEpsilon;
/// Gram arithmetic gives cos² to about epsilon reach², and so the angle to half of that over its
/// sine and cosine. That is 1e-13 while both are at least this, times reach².
constexpr double kLeastGramSide = 2e-3;
/// The corrections end with one that moves the projection by no more than this.
constexpr double kSettledShift = 1e-13;
/// Rounding moves a combination by epsilon times its weights. Those of a projection may sum to this
/// many times its length; beyond that it is taken from an orthonormal basis.
constexpr double kMostCancellation = 200;
/// A corrected weight below the first is rounding, and becomes 0. One below the second is wrong.
constexpr double kRoundedWeight = 4 * kEpsilon;
constexpr double kNegativeWeight = -32 * kEpsilon;
/// An angle is computed to 1e-12, and cos² moves no faster than the angle. So a vector that loses
/// by more than this would have lost had it been solved, too.
constexpr double kWinningMargin = 1e-11;
/// A vector whose squared length is within this factor of 1 is used as it is. No product of it
/// overflows, and those that underflow are below 1e-200 of its length.
constexpr double kPlainSquare = 1e200;
/// The coordinates in a subspace give cos² to a few epsilon, and so the angle to 1e-14 while sin²
/// is at least this.
constexpr double kLeastSubspaceSquare = 1e-3;
/// The least diagonal entry of the factor, which is a generator's distance from the span of those
/// before it. The norm of the inverse is not computed. Entries this large keep it far below the
/// second number, unless several generators in a chain nearly cancel.
constexpr double kBlockHeight = 0.03;
constexpr double kBlockInverseNorm = 1e8;

// Extreme rows.

/// Every generator that is left out is within this angle of the cone of those that are kept.
constexpr double kExtremeRowTolerance = 1e-12;
/// A generator this near to the cone of the others is dropped. The last check allows more, since it
/// may rest on one that is dropped later.
constexpr double kSparedDistance = kExtremeRowTolerance / 4;
/// See clear_leaders. A ray that leads by this much is at least half as far from the cone of the
/// others, which is far beyond both the tolerance and the rounding of a product.
constexpr double kLeadingMargin = 1e-8;

}  // namespace conedist::detail
