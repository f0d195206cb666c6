// The numbers that only steer the work, in the order of the steps of docs/method.md. To change one
// can make a step slower or leave a bracket wider, but cannot make a bracket false.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base/interrupt.hpp"
#include "base/tolerances.hpp"

namespace conedist::detail {

// Stopping.

/// The work between two checkpoints: of a product of matrices, of a projection in coordinates, of
/// one in Gram arithmetic, and of pivoting.
constexpr Int kProductStretch = Int{1} << 31;
constexpr Int kNnlsStretch = 1 << 20;
constexpr Cost kGramNnlsStretch = 1 << 16;
constexpr Cost kPivotingStretch = 1 << 15;
/// The steps that complete a result get so many seconds past a deadline, but at least the first
/// amount of work; and at least the second as their budget.
constexpr double kGraceSeconds = 0.3;
constexpr Cost kLeastGraceWork = 100'000'000;
constexpr Cost kGraceBudget = 1'000'000'000;

// Linear algebra.

/// The rows that a factorisation takes at once, a basis, the residual certificate, and the search
/// for the farthest pair of generators.
constexpr Int kFactorBandRows = 128;
constexpr Int kPanelRows = 128;
constexpr Int kResidualBandRows = 384;
constexpr Int kFarthestPairBandRows = 256;
/// A pivot of a panel may be this much shorter than the longest row that is left.
constexpr double kPanelPivotShare = 0.25;
/// From this span_work on, one row at a time is too slow.
constexpr double kLargeSpan = 2e8;
/// So few rows of a product's first factor do not repay the packing of the second.
constexpr Int kRowsWithoutPacking = 12;
/// The share of a Gram matrix's scale below which its eigenvalues are looked at again.
constexpr double kEigenvalueLevel = 1e-4;

// Projection.

/// With more rows than this, so many of the steepest are kept on a shortlist, and the rest are
/// seldom priced.
constexpr Int kRowsForShortlist = 768;
constexpr Int kShortlistRows = 96;
/// In Gram arithmetic: the least squared distance of a generator from the span of the support,
constexpr double kLeastGramPivot = 1e-9;
/// and the generators that enter between two solves for the weights.
constexpr int kEnteringAtOnce = 3;
/// Onto inequalities: the direction of a shorter projection is projected once more, on its own
/// scale.
constexpr double kShortProjection = 0.01;
/// Weights of normals that sum to this may be reaching across a hidden equality.
constexpr double kSuspectWeight = 1e9;
/// The steps toward the nearest extreme ray, from a vector of the polar cone.
constexpr int kMostStepsToRay = 100;

// Lines, depths and extreme rays.

/// A row nearer than this to the span of the other lines waits for the next round.
constexpr double kSureLine = 1e-3;
/// With more rays than this, their lines are sought all at once.
constexpr Int kRaysForAllLines = 128;
/// There, a ray that opposes the residual by this share of its length is no line.
constexpr double kClearlyNoLine = 1e-6;
/// The steps of conjugate gradients for a first depth.
constexpr int kDepthSteps = 20;
/// The work of projections that sharpen the condition number of a cone with lines.
constexpr Int kMostSharpeningWork = 200'000;
/// Gram arithmetic is the first choice for cones of at least this depth.
constexpr double kLeastDepth = 1e-3;
/// A row that leads all others by this share is kept as extreme, in a cone of at least that depth.
constexpr double kClearLead = 1e-7;
constexpr double kClearDepth = 1e-3;
/// By inner products, a row that leads or is captured but for this share counts as tied.
constexpr double kGramTie = 1e-9;
/// A row is dropped as a mixture of others if no more than this is left of it: from an overcomplete
/// cone, and by Gram arithmetic, whose weights are less exact. What is left goes into the slack.
constexpr double kCombinationError = 16 * kEpsilon;
constexpr double kRedundantRay = 1e-12;
/// In so few dimensions, so few simplices of extreme rays hold nearly all rows.
constexpr Int kLargestSimplex = 8;
constexpr std::size_t kMostSimplices = 32;
/// The rows from which the share of extreme ones is estimated.
constexpr Int kExtremeSampleRows = 32;

// Conversion.

/// In more dimensions, independent generators are not worth exact arithmetic.
constexpr Int kLargestExactSimplex = 128;
/// Up to this rank they are, wherever floating point is the least bit inexact.
constexpr Int kAlwaysExactRank = 16;
/// The work of the direct method, before the primal-dual one has its turn.
constexpr Cost kQuickConversion = 200'000'000;
/// The primal-dual method gives up at so many facets for each normal.
constexpr Int kFacetsPerNormal = 8;
/// A ray this near to a hyperplane, but not on it, suggests that rounding has split a ray.
constexpr double kNearMiss = 1e-11;
/// The line that a normal cuts first may meet it this much less steeply than the steepest.
constexpr double kLinePivotShare = 1.0 / 8;
/// A row is snapped to integers of up to so many bits.
constexpr int kSmallIntegerBits = 22;
/// A row of integers with up to so many bits is meant exactly.
constexpr int kMeantIntegerBits = 40;

// The order of the steps.

/// A local maximum above this angle often has an obtuse one beside it, which no sweep would prove.
constexpr double kMaybeObtuse = 1.25;
/// Above this angle, residuals seldom give an upper end that is worth their projections.
constexpr double kWidestForResiduals = 0.5;
/// From so many rays in the two cones, sweeps of the face form take long enough to be stopped.
constexpr Int kRaysOfSlowSweeps = 150;
/// Inner products cannot resolve an angle whose cos² or sin² is below these.
constexpr double kLeastGramCosSquared = 1e-10;
constexpr double kLeastGramSinSquared = 1e-7;
/// The ascent stops at these cos²: against normals, and on the frames of coordinates.
constexpr double kLeastPolarCosSquared = 1e-10;
constexpr double kLeastFrameCosSquared = 1e-13;
/// An obtuse bracket from inner products that is wider than this is tried again in coordinates.
constexpr double kWidestObtuseGap = 1e-8;
/// A change to fewer coordinates may take one part in so many of the budget of Method::automatic.
constexpr double kCoordinateChangeParts = 4;
/// Dropping a generator of Q can only raise a bound, so all go that are this near to its lines.
constexpr double kDoubtfulRay = 1e-9;
/// A proof leaves this many times the result's widening of the tolerance, since that may grow.
constexpr double kReserveFactor = 1.5;

// Step 1: the screen.

/// The passes of coordinate descent for its weights.
constexpr int kScreenPasses = 2;
/// It gives no bracket that is wider than this.
constexpr double kWidestScreenGap = 1e-7;

// Step 2: the starts of the ascent.

/// A local search starts from so many of the farthest generators.
constexpr Int kAscentStarts = 12;
/// Method::local has one more for so many rays, since large cones have more maxima.
constexpr Int kRaysPerFurtherStart = 100;
/// Before a proof there is one for so many rays, since a missed maximum wastes sweeps.
constexpr Int kRaysPerStart = 40;
/// The passes of coordinate descent that tell which generators seem far.
constexpr int kStartEstimatePasses = 2;
/// A start counts as this much nearer to Q, times its cos² to a start that is already chosen.
constexpr double kLikenessPenalty = 0.1;

// Step 2: the rough ascent, which lowers ρ = cos² in single precision.

/// It goes first where the two cones have so many rays. With many starts it pays sooner.
constexpr Int kRaysToRunRoughly = 120;
constexpr Int kRaysToRace = 16;
/// It cannot tell apart values of ρ that are nearer than this.
constexpr double kRoughResolution = 2e-3;
/// What it adds to the diagonal of Q's Gram matrix. It is slow across the null space of dependent
/// generators, the more so the less that is.
constexpr double kIndependentRidge = 1e-6;
constexpr double kDependentRidge = 1e-2;
constexpr int kRoughRoundPasses = 8;
/// ρ has settled once a pass lowers it by less than this.
constexpr double kSettledGain = 3e-6;
/// The gain dips wherever the momentum restarts, so a round keeps this share of the one before.
constexpr double kGainMemory = 0.4;
/// A start gets so many passes, and so many more for each variable: large sets are the
/// ill-conditioned ones, and have the costly exact steps.
constexpr Int kLeastRoughPasses = 64;
constexpr Int kRoughPassesPerVariable = 2;
/// A round of a race has a pass for so many variables.
constexpr Int kVariablesPerRacePass = 8;
/// A start stays in the race while so many rounds at its pace would take it to the lead.
constexpr double kRoundsOfHope = 8;
/// No start can beat one whose ρ is below this.
constexpr double kRightAngleRho = 1e-6;
/// Values of ρ this near are for the exact ascent to decide.
constexpr double kRoughTie = 3e-5;
/// Two unit vectors with this cosine lead to the same maximum: two starts of a race, and a start
/// and a maximum that is known.
constexpr double kStartsMet = 0.995;
constexpr double kSameMaximum = 0.999;

// Step 2: the ascent in Gram arithmetic.

constexpr int kMostGramSteps = 400;
/// At this slope the angle is within about its square of a stationary value.
constexpr double kFlatSlope = 1e-10;
/// A gradient step is at most this many times as long as one that cannot fail.
constexpr double kLongestGradientStep = 1e4;
/// A point with this sin² lies in Q, and has no slope.
constexpr double kInsideSinSquared = 1e-13;
/// Inverse iteration takes over after so many steps, where ρ is below the last of these. The end of
/// a rough ascent is mostly on its faces already, and gets more.
constexpr int kFirstInverseStep = 2;
constexpr int kFirstInverseStepAfterRoughAscent = 20;
constexpr double kInverseBelow = 0.2;
constexpr int kMostInverseSteps = 100;
constexpr double kInverseShift = 1e-5;
/// Its next vector is moved on by this share of the last step.
constexpr double kInverseMomentum = 0.7;
/// What it adds to the diagonal of Q's Gram matrix, so that dependent generators are harmless.
constexpr double kInverseRidge = 1e-7;

// Step 2: the ascent in coordinates, and alternating projections.

constexpr int kMostAscentSteps = 200;
constexpr double kLeastAscentGain = 1e-14;
/// So little damping that a step goes all the way to the largest principal angle of two faces.
constexpr double kUndamped = 1e-13;
constexpr int kMostAlternations = 300;
constexpr double kLeastAlternationGain = 1e-15;
/// The dimension of the Krylov space in which the limit of the alternations is sought.
constexpr Int kKrylovOrder = 40;

// Step 3: obtuse and right angles.

/// What is added to the diagonal of P's Gram matrix while the supports are sought.
constexpr double kObtuseRidge = 1e-6;
/// The steps toward a vector of Q that shows the angle to be acute: by inner products, and where
/// the rays of Q are too many to list.
constexpr int kGramCentringSteps = 16;
constexpr int kMostCentringSteps = 30;
/// With a smaller cos², inner products do not take an angle for obtuse.
constexpr double kLeastObtuseCosSquared = 1e-11;
/// In coordinates each generator of Q costs a dimension, so they join in batches of these sizes.
constexpr Int kFirstObtuseBatch = 96;
constexpr Int kObtuseBatch = 32;
/// An upper end this near to π/2 is not worth a search for an obtuse angle.
constexpr double kAsGoodAsRight = kRightAngle + 1e-9;

// Step 4: the forms of a proof.

/// The share of the tolerance that a proof aims at. The rest is for its rounding.
constexpr double kGapShare = 0.99;
/// No gap is asked for that is less than this.
constexpr double kFinestGap = 1e-10;
/// If Q has dependent generators, the residual form goes first at angles below the first of these;
/// and below the second, if the two cones have so many rays.
constexpr double kResidualAngle = 0.3;
constexpr double kOvercompleteResidualAngle = 1.2;
constexpr Int kOvercompleteRays = 64;
/// The other form's tree starts with so much work against it, times the cube of the rays.
constexpr Cost kSecondFormHandicap = 20;
/// The sweeps see B + εI, so that no basis is singular. ε may use up this share of the margin.
constexpr double kSweepRidgeShare = 0.03;
constexpr double kLeastSweepRidge = 1e-13;
constexpr double kLargestSweepRidge = 1e-6;
/// A variable below this counts as zero, where the blocks are chosen.
constexpr double kLeastPositiveVariable = 1e-9;
/// The sweeps leave this many times the room for rounding that their first Y needs.
constexpr double kRoundingHeadroom = 2;

// Step 4: the sweeps. Pivots are in units of each row's pivot against the fixed block alone. The
// number of sweeps is flat around each constant, on random cones and on real features alike.

constexpr double kFirstPivotMargin = 0.5;
constexpr double kFirstBarrier = 0.1;
constexpr double kFastestBarrierDecay = 0.4;
/// The steps of the power method for the first diagonal.
constexpr int kDiagonalPowerSteps = 3;
/// A row may be inexact by this share of the mean deficit, which halves the work on it.
constexpr double kInexactRowShare = 0.2;
constexpr double kFirstRowInexactness = 0.05;
/// From so many rows on, momentum and further turns pay, and so does a barrier this much higher.
constexpr Int kRowsToAccelerate = 64;
constexpr double kHigherBarrier = 2;
constexpr Int kMostRowTurns = 3;
/// Momentum is this share of the last change, but less the more excess it has needed.
constexpr double kSweepMomentum = 0.7;
constexpr double kSweepBraking = 0.1;
constexpr double kExcessDecay = 0.7;
constexpr double kLeastExcess = 0.01;
/// A step that needs more excess than this would cost more sweeps than it saves.
constexpr double kMostExcess = 8;
/// Where sweeps go on from others, a barrier that has sunk with the deficit would keep the rows
/// from moving, so it is raised again.
constexpr double kResumedBarrier = 0.03;
/// They are no better than new ones if they need this much more excess.
constexpr double kMostResumedExcess = 2;
/// A multiplier below this is only rounding.
constexpr double kNegligibleMultiplier = 1e-9;

// Step 4: looking for a higher maximum between the sweeps.

/// Each restart has a higher point than the last. A structured cone can have a long chain of them.
constexpr int kMostRestarts = 500;
/// After more, the sweeps serve mostly to find higher points, and plain ones show the way best.
constexpr int kMostAcceleratedRestarts = 3;
/// Sweeps between two looks. On the whole of P every other look is thorough.
constexpr int kLookEvery = 4;
/// The rough ascent can slip out of a narrow basin, so some looks take the exact ascent at once.
constexpr int kExactLookEvery = 16;
/// No higher point is in the way while two sweeps leave less than this share of the deficit.
constexpr double kFallingDeficitShare = 0.7;
/// A thorough look at the whole of P takes so many columns: before P is cut, since cuts about a
/// lower maximum are wasted; and always in the residual form, whose cones have many maxima.
constexpr Int kThoroughLookColumns = 12;
/// Two points whose cos² differ by less than this are equally high.
constexpr double kEquallyHigh = 1e-13;

// Step 5: when to cut.

/// When to give up on a piece: after so many sweeps, or once the deficit keeps `stalled_share` of
/// itself over a window. That has kLeastStallWindow sweeps, or one for so many rows if that is
/// more.
struct Patience {
  int sweeps = 0;
  double stalled_share = 0;
  Int rows_per_sweep = 1;
  /// Many rows have a long window, for their slow start, and a deficit that levels off creeps
  /// through it. So they also give up once it keeps this share over the last third of the sweeps.
  double late_share = 1;
  /// Whether the sweeps have momentum and further turns.
  bool accelerated = true;
};
constexpr Int kLeastStallWindow = 4;

/// Cutting early is usually quickest.
constexpr Patience kHasty = [] {
  Patience patience;
  patience.sweeps = 100;
  patience.stalled_share = 0.9;
  patience.rows_per_sweep = 12;
  patience.late_share = 0.5;
  return patience;
}();
/// But where the relaxation is exact and the sweeps only slow, as on wide and degenerate cones,
/// cuts do not help, and the tree just grows deeper. Past this depth it is begun again,
constexpr Int kDeepestHasty = 24;
/// with more patience, and with plain sweeps, whose deficit falls more steadily.
constexpr Patience kPatient = [] {
  Patience patience;
  patience.sweeps = 1000;
  patience.stalled_share = 0.99;
  patience.rows_per_sweep = 12;
  patience.accelerated = false;
  return patience;
}();
/// The residual form loses nothing by a cut, since its blocks stay the same.
constexpr Patience kResidualPatience = [] {
  Patience patience;
  patience.sweeps = 100;
  patience.stalled_share = 0.6;
  patience.rows_per_sweep = 60;
  return patience;
}();

/// Trees for wider gaps begin after so many pieces, and get one of every so many.
constexpr std::int64_t kPiecesBeforeCoarse = 32;
constexpr std::int64_t kCoarseEvery = 5;
/// A proof with more sweeps than this may have been slowed by a near tie.
constexpr std::int64_t kSlowProofSweeps = 8;
/// Method::automatic looks for one only after more, and only among so few rays.
constexpr std::int64_t kVerySlowProofSweeps = 48;
constexpr Int kMostRaysForTies = 100;
/// So many local maxima, each a little above the last, suggest that more follow.
constexpr int kLongChainOfMaxima = 8;
/// The gap at which near ties are told apart.
constexpr double kTieGap = 1e-7;

// Step 5: where to cut.

/// A hyperplane's normal is sought among so many directions, each from so many steps of the power
/// method.
constexpr Int kCutDirections = 4;
constexpr int kCutPowerSteps = 12;
/// The centre counts this many times as much as the mixture, so that it is among the directions.
constexpr double kCutCentreWeight = 3;
/// An edge is not cut nearer to an end than this share.
constexpr double kLeastEdgeShare = 0.25;
/// Each hyperplane adds a variable, and many that are nearly parallel spoil the sweeps.
constexpr Int kLastHyperplaneLevel = 24;
/// Rays whose inner product is below this nearly cancel.
constexpr double kNearlyOpposite = -0.995;
/// A part of P that is at least this deep is never cut before its sweeps.
constexpr double kDeepPart = 0.05;
/// Each part of P costs a proof, so more than two of its rays are cut apart only if it is this
/// shallow. Q gets a further ray below the second depth.
constexpr double kShallowPart = 2e-4;
constexpr double kShallowTarget = 0.03;
/// P is cut across its lines if they are no more than this.
constexpr Int kMostSplitLines = 2;
/// A certificate's frames give another tree than the solve had, so it gets this many times the
/// budget of Method::automatic.
constexpr Cost kTranscriptBudgets = 2;

// The routes for inequalities.

/// Every route is first tried with one part in so many of the budget of Method::automatic, which is
/// enough for most pairs on one of them.
constexpr Cost kRouteTrialParts = 25;
/// A route is asked for this share of the tolerance, to leave room for its own errors.
constexpr double kRouteToleranceShare = 0.999;
/// A list of up to so many rays or facets is preferred to the lift.
constexpr Int kShortDualList = 1000;
/// The stiffness of a lift for a coarse bound, for a probe of its error, and at most.
constexpr double kLeastLiftStiffness = 3;
constexpr double kProbingLiftStiffness = 10;
constexpr double kMostLiftStiffness = 300;
/// The share of the tolerance that the lift should add to the angle.
constexpr double kLiftShare = 0.3;
/// Of the work that is left, a lift's probe, its proof and a coarse bound each get one part in so
/// many.
constexpr Cost kLiftProbeParts = 8;
constexpr Cost kLiftProofParts = 2;
constexpr Cost kLiftCoarseParts = 6;
/// A lift's bracket that stays open is halved so many times, while it is at least so wide.
constexpr int kLiftBisections = 4;
constexpr double kWorthBisecting = 0.1;
/// So many normals that only the smaller of two large cones has show the ways out of it.
constexpr std::size_t kMostWaysOut = 8;

// Other pairs.

/// The starts of the search for the facet that is nearest to the axis of a revolution cone.
constexpr Int kFacetStarts = 16;
/// The bisections that find how far that axis can turn within the other cone.
constexpr int kReachBisections = 10;
/// The largest angle: how often each cone's farthest vector is taken from the other's,
constexpr int kMostExchanges = 20;
/// and how near to π/2 it may still be that of two generators.
constexpr double kBarelyObtuse = 1e-9;

// Prepared cones, and thresholds.

/// Multiplications for a Gram matrix that counts as preparation, and for one that is built at all.
constexpr double kQuickGram = 4e9;
constexpr double kSlowGram = 3e11;
/// For a condition number, and for the extreme rays.
constexpr Cost kPreparationBudget = 10'000'000'000;
/// With more rows than both of these allow, the extreme rays are sought before anything else.
constexpr Int kRowsToReduce = 32;
constexpr Int kRowsPerDimension = 4;
/// A workspace that has served more generators than this holds too much memory to be kept.
constexpr Int kLargestKeptWorkspace = 300;
/// With a threshold, so many generators of a cone with more rows than this are tried first.
constexpr Int kTriedGenerators = 4;
constexpr Int kRowsToTryGenerators = 300;
/// By how much, as a cos², an ascent goes past a ceiling, so that rounding does not take it back.
constexpr double kCeilingLead = 1e-7;

// Matrices.

/// The product of a tile of so many rows fits the second-level cache.
constexpr Int kFloatTileRows = 400;
/// The same in double precision.
constexpr Int kDoubleTileRows = 240;
/// A side of a tile has at most so many cones. It is halved, down to so many rows, until there are
/// so many tiles for each thread.
constexpr std::size_t kMostTileCones = 64;
constexpr Int kLeastTileRows = 64;
constexpr Int kTilesAThread = 4;
/// The columns whose cones stay in the cache while the rows pass.
constexpr Int kStripColumns = 8;

// Sketches.

/// The rows that a cone past kLargestSketch gets, as witnesses.
constexpr Int kSampledRows = 64;
/// A sketch that may be further than this from its cone would rule nothing out.
constexpr double kWidestSketchSine = 0.25;
/// A row counts as dependent if its squared distance from the span of those before it is below
/// this, which is about what the rounding of 1,000 coordinates gives it.
constexpr double kLeastSketchPivot = 1e-6;
/// An inverse that is further off than this is not kept.
constexpr double kWidestSketchDefect = 0.01;
/// A depth below this is worth the search for the best one.
constexpr double kGoodSketchDepth = 0.1;

// The search for neighbours.

/// The witnesses that every candidate gets, in each direction.
constexpr Int kGlanceWitnesses = 4;
/// Passes of coordinate descent: in a glance, in the later steps, and where all generators count.
constexpr int kGlancePasses = 1;
constexpr int kWitnessPasses = 5;
constexpr int kReducedPasses = 2;
/// Passes of the rough ascent in each direction between two looks at the bound.
constexpr int kPassesPerLook = 3;
/// The estimate has to be this far beyond the limit before a proof of it is tried.
constexpr double kFirstLead = 1e-3;
/// More groups of witnesses would cost about as much as an ascent, and seldom spare it.
constexpr int kGroupsBeforeAscent = 4;
/// The starts of the last ascent before a value.
constexpr Int kThoroughStarts = 6;
/// The limit is seldom more than this times the k-th least bound of the scan.
constexpr double kScanShortfall = 1.1;
/// One start seldom leaves a bound below this share of the value.
constexpr double kSureShare = 0.9;
/// So many prepared cones of a query are kept from one stage to the next.
constexpr std::size_t kKeptCones = 64;
/// The sketches of so many candidates stay in the second-level cache while the queries pass.
constexpr Int kScannedTogether = 8;
/// A block has so many queries for each thread, unless they would have more pairs than this.
constexpr Int kQueriesAThread = 16;
constexpr Int kPairsABlock = 1 << 20;

// Many vectors against one cone.

constexpr int kMostCorrections = 3;
constexpr Int kTargetsAtOnce = 96;
constexpr Int kEntriesAtOnce = 1 << 19;
/// The `cross` kernel rearranges its second factor, which fewer vectors than this do not repay.
constexpr Int kFewTargets = 12;
/// A vector with such a cosine is probably a generator, which the greedy method finds at once.
constexpr double kCosineOfCopy = 1 - 1e-13;
/// The QR method finds a support this small at once, and a better conditioned one. Among thousands
/// of generators in a plane, it would have to refuse them one by one for two near neighbours.
constexpr std::size_t kSmallSupport = 4;

/// The solver goes this far past the bar, which leaves room for the allowance of the bound.
constexpr double kPastTheBar = 1e-7;
/// The upper bound is tried after so many steps, and then after as many again each time.
constexpr Int kStepsBeforeBound = 3;
/// The best axis costs about as much as a few dozen projections. It is sought for so many
/// generators and vectors, where the least height along their sum is below that.
constexpr Int kGeneratorsForAxis = 512;
constexpr Int kVectorsForAxis = 64;
constexpr double kPoorHeight = 0.05;

/// A round takes this many new generators, but fewer in few dimensions, and more for a large
/// support.
constexpr Int kNewGenerators = 32;
constexpr int kMostProjectorRounds = 40;

constexpr Int kVectorsAtOnce = 96;
constexpr Int kVectorEntriesAtOnce = 1 << 19;
/// Fewer multiplications than this are not worth splitting.
constexpr Int kWorkOfAThread = 1 << 18;

constexpr Int kBlockLeastCount = 40;
/// The mean squared length of a row of the Gram matrix, in a sample of so many rows.
constexpr double kBlockOverlap = 2.5;
constexpr Int kBlockSample = 8;
/// More passes cost about as much as the rounds that they save.
constexpr int kGuessPasses = 6;
constexpr Int kRowsGathered = 4;
constexpr int kBlockRounds = 8;
constexpr double kBlockSlope = 16 * kEpsilon;

/// The updated slopes carry about this much rounding.
constexpr double kGreedySlope = 16 * kEpsilon;
constexpr double kGreedyPivot = 1e-9;
constexpr Int kGreedyRoom = 2048;
/// Work between two checkpoints, and the most steps.
constexpr Cost kGreedyStretch = 1 << 18;
constexpr Int kGreedyStepsAtOnce = 32;

/// With more rays for each dimension, few are expected to be extreme.
constexpr Int kRaysForEachDimension = 32;
constexpr Int kLeadersAtOnce = 96;

}  // namespace conedist::detail
