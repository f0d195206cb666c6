#include "solve/vectors.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>
#include <memory>

#include "base/blocked.hpp"
#include "base/parallel.hpp"
#include "base/tuning.hpp"
#include "conedist/error.hpp"
#include "cones/subspace.hpp"
#include "solve/projector.hpp"

namespace conedist::detail {
namespace {

/// The vectors of one block that are not zero. Each is 2^exponent times its row here.
class VectorBlock {
 public:
  /// Returns the number of the first vector that is not finite, or -1.
  Int load(const Vectors& vectors, Int first, Int count, Int dim) {
    for (auto* list : {&numbers_, &zeros_}) list->clear();
    rows_.clear();
    scale_.clear();
    exponents_.clear();
    dim_ = dim;
    copies_.reshape(count, dim);
    for (Int i = first; i < first + count; ++i) {
      double* copy = copies_[i - first];
      if (vectors.floats != nullptr) std::copy_n(vectors.floats + i * dim, dim, copy);
      if (!add(i, vectors.floats != nullptr ? copy : vectors.doubles + i * dim, copy)) return i;
    }
    return -1;
  }

  [[nodiscard]] Targets targets() const { return {rows_.data(), scale_.data(), size()}; }
  [[nodiscard]] Int size() const { return static_cast<Int>(rows_.size()); }
  [[nodiscard]] Int number(Int i) const { return numbers_[i]; }
  [[nodiscard]] const Indices& zeros() const { return zeros_; }
  [[nodiscard]] Vector unit(Int i) const {
    Vector unit = vector_of(rows_[i], dim_);
    for (double& entry : unit) entry *= scale_[i];
    return unit;
  }
  /// The inner product of vector i, at unit length, with a direction.
  [[nodiscard]] double cosine(Int i, const Vector& direction) const {
    return kernels().f64.dot(rows_[i], direction.data(), dim_) * scale_[i];
  }
  /// A value times the length of vector i, and times a power of two.
  [[nodiscard]] double stretched(Int i, double value, int exponent = 0) const {
    exponent += exponents_[i];
    return exponent == 0 ? value / scale_[i] : std::ldexp(value / scale_[i], exponent);
  }
  /// A multiple of a direction, times the length of vector i.
  void write_stretched(Int i, double multiple, const Vector& direction, double* to) const {
    const double factor = multiple / scale_[i];
    for (Int k = 0; k < dim_; ++k) to[k] = factor * direction[k];
    for (Int k = 0; k < dim_ && exponents_[i] != 0; ++k) to[k] = std::ldexp(to[k], exponents_[i]);
  }

 private:
  bool add(Int number, const double* row, double* copy) {
    double squared = kernels().f64.dot(row, row, dim_);
    int exponent = 0;
    if (!(squared > 1 / kPlainSquare && squared < kPlainSquare)) {
      const double largest = kernels().f64.largest(row, dim_);
      if (!std::isfinite(largest)) return false;
      if (largest == 0) {
        zeros_.push_back(number);
        return true;
      }
      std::frexp(largest, &exponent);
      for (Int k = 0; k < dim_; ++k) copy[k] = std::ldexp(row[k], -exponent);
      row = copy;
      squared = kernels().f64.dot(row, row, dim_);
    }
    numbers_.push_back(number);
    rows_.push_back(row);
    scale_.push_back(1 / std::sqrt(squared));
    exponents_.push_back(exponent);
    return true;
  }

  Int dim_ = 0;
  Indices numbers_, zeros_;
  std::vector<const double*> rows_;
  std::vector<double> scale_;
  std::vector<int> exponents_;
  Grid<double> copies_;
};

struct VectorWorkspace {
  VectorBlock block;
  BatchProjector projector;  // bound if the cone is polyhedral
  Grid<double> products;
};

/// A Gram matrix that takes long to build is used only if `patient`.
void for_vector_blocks(const Shape& cone, const Vectors& vectors, Wanted wanted, bool patient,
                       const Workers& workers, const std::function<void(VectorWorkspace&)>& body) {
  const auto* polyhedral = cone.as<Polyhedral>();
  const Int dim = cone.dim();
  const Int most = polyhedral != nullptr
                       ? BatchProjector::block_size(*polyhedral)
                       : std::clamp<Int>(kVectorEntriesAtOnce / dim, 1, kVectorsAtOnce);
  const Int least = kWorkOfAThread / (dim * (polyhedral != nullptr ? polyhedral->count() : dim));
  const Int share = (vectors.count + workers.threads - 1) / workers.threads;
  const Int size = std::min(std::max({share, least, Int{1}}), most);
  const Int blocks = (vectors.count + size - 1) / size;
  std::vector<std::unique_ptr<VectorWorkspace>> workspaces(workers.threads);
  // The first bad vector is named, and not the one that a thread met first.
  std::atomic<Int> bad{vectors.count};
  parallel_for(blocks, workers.threads, workers.poll, [&](Int task, int worker) {
    const Int first = task * size;
    if (first > bad) return;
    auto& workspace = workspaces[worker];
    if (!workspace) {
      workspace = std::make_unique<VectorWorkspace>();
      if (polyhedral != nullptr) {
        const bool with_gram = patient ? polyhedral->has_gram() : polyhedral->has_gram_at_once();
        workspace->projector.bind(*polyhedral, with_gram, wanted);
      }
    }
    const Int at =
        workspace->block.load(vectors, first, std::min(size, vectors.count - first), dim);
    if (at < 0) body(*workspace);
    for (Int known = bad; at >= 0 && at < known && !bad.compare_exchange_weak(known, at);) {
    }
  });
  if (bad == vectors.count) return;
  if (vectors.floats != nullptr) {
    largest_entry(vectors.floats + bad * dim, dim, vectors.first_number + bad);
  } else {
    largest_entry(vectors.doubles + bad * dim, dim, vectors.first_number + bad);
  }
  fail(ErrorCode::invalid_argument, "the vectors changed while they were read");
}

void angles_to_subspace(const Subspace& subspace, VectorWorkspace& workspace, double* angles) {
  const VectorBlock& block = workspace.block;
  const Targets targets = block.targets();
  const auto basis = row_starts(subspace.basis());
  const auto rank = static_cast<Int>(basis.size());
  cross_in_bands(targets.rows, targets.count, basis.data(), rank, subspace.dim(), false,
                 workspace.products);
  for (Int i = 0; i < targets.count; ++i) {
    const double* coordinates = workspace.products[i];
    const double cosine =
        std::sqrt(kernels().f64.dot(coordinates, coordinates, rank)) * targets.scale[i];
    const bool clear = 1 - cosine * cosine > kLeastSubspaceSquare;
    if (!clear) checkpoint(subspace.basis().size());
    angles[block.number(i)] = clear ? std::acos(cosine) : subspace.nearest(block.unit(i)).angle;
  }
}

void write_weights(const VectorBlock& block, Int i, const Projected& found, const WeightsOut& out) {
  double* to = out.data + block.number(i) * out.columns;
  std::fill_n(to, out.columns, 0.0);
  for (std::size_t k = 0; k < found.support.size(); ++k) {
    const GivenRow& row = out.generators[found.support[k]];
    to[row.position] = block.stretched(i, found.weights[k] / row.length, -row.exponent);
  }
}

}  // namespace

void angles_to(const Shape& cone, const Vectors& vectors, double* angles, const WeightsOut& weights,
               const Workers& workers) {
  const bool weighted = weights.data != nullptr;
  const auto* polyhedral = cone.as<Polyhedral>();
  if (weighted && (polyhedral == nullptr ||
                   static_cast<Int>(weights.generators.size()) != polyhedral->count())) {
    fail(ErrorCode::invalid_argument,
         "there is one weight for each generator of a polyhedral cone");
  }
  for (const GivenRow& row : weights.generators) {
    if (row.position >= 0 && row.position < weights.columns) continue;
    fail(ErrorCode::invalid_argument, "a generator's place is not among the weights");
  }
  const Wanted wanted = weighted ? Wanted::weights : Wanted::angle;
  for_vector_blocks(cone, vectors, wanted, true, workers, [&](VectorWorkspace& workspace) {
    const VectorBlock& block = workspace.block;
    for (const Int number : block.zeros()) {
      angles[number] = std::numeric_limits<double>::quiet_NaN();
      if (weighted) std::fill_n(weights.data + number * weights.columns, weights.columns, 0.0);
    }
    if (polyhedral != nullptr) {
      workspace.projector.project(block.targets(), [&](Int i, const Projected& found) {
        angles[block.number(i)] = found.angle;
        if (weighted) write_weights(block, i, found, weights);
      });
    } else if (const auto* subspace = cone.as<Subspace>()) {
      angles_to_subspace(*subspace, workspace, angles);
    } else {
      for (Int i = 0; i < block.size(); ++i) {
        checkpoint();
        angles[block.number(i)] = cone.nearest(block.unit(i)).angle;
      }
    }
  });
}

void project_all(const Shape& cone, const Vectors& vectors, double* projections,
                 const Workers& workers) {
  const Int dim = cone.dim();
  const auto keep = [&](Int number) {
    if (vectors.floats != nullptr) {
      std::copy_n(vectors.floats + number * dim, dim, projections + number * dim);
    } else {
      std::copy_n(vectors.doubles + number * dim, dim, projections + number * dim);
    }
  };
  for_vector_blocks(cone, vectors, Wanted::direction, false, workers, [&](VectorWorkspace& space) {
    const VectorBlock& block = space.block;
    const auto write = [&](Int i, bool inside, double multiple, const Vector& direction) {
      if (inside) {
        keep(block.number(i));
      } else {
        block.write_stretched(i, multiple, direction, projections + block.number(i) * dim);
      }
    };
    for (const Int number : block.zeros()) keep(number);
    if (cone.as<Polyhedral>() != nullptr) {
      space.projector.project(block.targets(), [&](Int i, const Projected& found) {
        write(i, found.angle == 0, std::max(0.0, block.cosine(i, found.direction)),
              found.direction);
      });
      return;
    }
    for (Int i = 0; i < block.size(); ++i) {
      checkpoint();
      const Vector unit = block.unit(i);
      const Vector found = cone.project(unit);
      write(i, found == unit, 1, found);
    }
  });
}

void support_all(const Shape& cone, const Vectors& vectors, double* values, double* directions,
                 const Workers& workers) {
  const Int dim = cone.dim();
  for_vector_blocks(cone, vectors, Wanted::direction, false, workers, [&](VectorWorkspace& space) {
    const VectorBlock& block = space.block;
    const auto write = [&](Int number, double value, const Vector& direction) {
      values[number] = value;
      std::copy_n(direction.data(), dim, directions + number * dim);
    };
    const auto write_nearest = [&](Int i, const Vector& direction) {
      write(block.number(i), block.stretched(i, block.cosine(i, direction)), direction);
    };
    for (const Int number : block.zeros()) write(number, 0, cone.probe());
    if (cone.as<Polyhedral>() != nullptr) {
      space.projector.project(block.targets(), [&](Int i, const Projected& found) {
        write_nearest(i, found.direction);
      });
      return;
    }
    for (Int i = 0; i < block.size(); ++i) {
      checkpoint();
      write_nearest(i, cone.nearest(block.unit(i)).v);
    }
  });
}

}  // namespace conedist::detail
