// The condition number of a polyhedral cone: a W such that every unit vector of it is a combination
// of unit generators whose weights sum to at most W. Moving each generator by η then moves the cone
// by at most about ηW, and so does a projection that is exact for such generators. W is large where
// the cone nearly holds a line, whether or not the weights of a given projection show it.
#pragma once

#include "frames/frame.hpp"

namespace conedist::detail {

/// For the generators scale[i] * rows[i].
double condition_number(const MatrixView& rows, const Vector& scale);
/// For unit generators whose frame is known.
double condition_number(const Matrix& generators, const Frame& frame);

}  // namespace conedist::detail
