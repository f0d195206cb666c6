// A dynamically scheduled loop on the threads of the pool.
#pragma once

#include <functional>

#include "kernels/kernels.hpp"

namespace conedist::detail {

/// Runs body(task, worker) for each task < count, with worker < threads. The calling thread takes
/// part, and calls `poll` throughout. The first exception stops all threads and is thrown again.
void parallel_for(Int count, int threads, const std::function<void()>& poll,
                  const std::function<void(Int task, int worker)>& body);

}  // namespace conedist::detail
