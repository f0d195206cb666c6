// Matrices that hold one vector a row, and the operations that only move or scale their entries.
//
// Each distinct Eigen expression costs the compiler about a fifth of a second. So what is done in
// several places is done here, once.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "kernels/kernels.hpp"

namespace conedist::detail {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using MatrixView = Eigen::Ref<const Matrix>;
/// Rows that lie end to end in memory that belongs to someone else.
using MatrixMap = Eigen::Map<const Matrix>;
using Indices = std::vector<Int>;

Vector vector_of(const double* entries, Int n);
/// The length of the vector of n entries.
double length_of(const double* entries, Int n);
bool all_finite(const double* entries, Int n);
/// Whether a length is safe from overflow and underflow in its squares.
inline bool is_moderate(double length) { return length > 1e-140 && length < 1e140; }
/// The length, without overflow or underflow on the way.
double careful_length(const Vector& x);
/// The first n entries, filled up with zeros.
Vector resized(const Vector& x, Int n);
/// The k-th axis of the space of dimension n.
Vector axis_vector(Int n, Int k);
Vector entrywise_product(const Vector& a, const Vector& b);
Vector positive_part(Vector x);
Vector diagonal_of(const Matrix& square);

Vector row_of(const MatrixView& rows, Int i);
void set_row(Matrix& rows, Int i, const Vector& x);
Matrix as_row(const Vector& x);
std::vector<const double*> row_starts(const MatrixView& rows);
Matrix copy_of(const MatrixView& rows);
Matrix rows_at(const MatrixView& rows, const Indices& chosen);
Matrix stacked(const MatrixView& top, const MatrixView& bottom);
Matrix side_by_side(const MatrixView& left, const MatrixView& right);
Matrix transposed(const MatrixView& rows);
Matrix opposite_rows(const MatrixView& rows);
/// The top left corner of that size, filled up with zeros.
Matrix resized(const MatrixView& rows, Int count, Int columns);
/// Rows `first` to n of the identity matrix of order n.
Matrix axes_from(Int first, Int n);
/// Each row less x.
Matrix rows_less(Matrix rows, const Vector& x);
void add_to_diagonal(Matrix& square, double amount);

Vector sum_of_rows(const MatrixView& rows);
Vector squared_lengths(const MatrixView& rows);
Vector row_lengths(const MatrixView& rows);
/// 1 / max(length, least), for each row.
Vector inverse_lengths(const MatrixView& rows, double least = 0);
Matrix unit_rows(Matrix rows);

}  // namespace conedist::detail
