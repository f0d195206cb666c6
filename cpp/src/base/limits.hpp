// The sizes past which the core refuses a task, or does without a step. The docs state them, and
// Python reads those that it needs from the core.
#pragma once

#include "base/interrupt.hpp"
#include "kernels/kernels.hpp"

namespace conedist::detail {

/// The most coordinates and rows of a cone.
constexpr std::size_t kMaxDimension = 10'000'000;
constexpr std::size_t kMaxRows = 10'000'000;
/// The most rows of a Gram matrix, of a cone in Gram arithmetic, and of a sketch. The last is part
/// of the index's file format.
constexpr Int kLargestGram = 8192;
constexpr Int kLargestGramCone = 1000;
constexpr Int kLargestSketch = 1024;
/// The most entries of an orthogonal complement.
constexpr Int kLargestComplement = 50'000'000;
/// An eigendecomposition cannot be interrupted, so steps that can do without one stay within this.
constexpr Int kLargestSpectrum = 400;
/// The most generators in the support of a projection in Gram arithmetic.
constexpr Int kLargestGramSupport = 2048;
/// The span_work up to which hidden equalities are sought. It stands for about two minutes.
constexpr double kMostFrameWork = 3e11;

// Conversion.

struct ConversionLimits {
  Int rays;  // at any stage
  Cost work;
};
constexpr ConversionLimits kConversionLimits{20'000, 6'000'000'000};
/// A fraction of a second's work, for where there is another way.
constexpr ConversionLimits kBriefConversion{2'000, 500'000'000};
/// A few minutes' work, for Method::global.
constexpr ConversionLimits kGlobalConversion{500'000, 500'000'000'000};
/// The largest dimension in which doubles are converted in integers.
constexpr Int kLargestExactDimension = 1000;
/// The lines of the whole space are the first list, so past this they alone exceed the work.
constexpr Int kLargestIntegerDimension = 3000;
constexpr Int kMostLiftedNormals = 500;

// Proofs.

/// The work that Method::automatic and Method::local may spend on one angle.
constexpr Cost kAutomaticBudget = 50'000'000'000;
/// The most lines and extreme rays of one cone that the sweeps are tried on.
constexpr Int kLargestOrder = 1000;
/// The most generators whose residual certificate is factorised.
constexpr Int kLargestResidualFactor = 1500;
/// The most generators of Q that an obtuse angle in coordinates works with at once.
constexpr Int kMostObtuseGenerators = 1500;
/// The most parts that a shallow cone is cut into, and the most cuts that lead to one piece.
constexpr std::size_t kMostParts = 512;
constexpr Int kDeepestPiece = 100;
/// The most pieces of Method::automatic.
constexpr std::int64_t kAutomaticNodes = 8000;

}  // namespace conedist::detail
