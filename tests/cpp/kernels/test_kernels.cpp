// Every kernel of every table that this processor runs, against plain loops.
//
// The entries are small multiples of 1/8, so all sums are exact in any order. Rows are exactly as
// long as a kernel may read, so that AddressSanitizer sees any overrun.
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>

#include "base/grid.hpp"
#include "harness.hpp"
#include "samples.hpp"

namespace conedist::testing {
namespace {

using detail::Grid;
using detail::kernels_for;
using detail::Triangle;

constexpr std::initializer_list<int> kLengths = {1, 2, 3, 7, 8, 9, 16, 17, 31, 33, 67, 129, 261};

/// Calls body(T{}) in both precisions, with each table in use.
template <class Body>
void for_each_table(Body body) {
  for (const std::string& name : vector_kernels()) {
    set_vector_kernel(name);
    note(name);
    body(float{});
    body(double{});
  }
}

template <class T>
std::vector<T> eighths(Random& random, int n) {
  std::vector<T> values(n);
  for (T& value : values) value = static_cast<T>(random.between(-16, 16)) / 8;
  return values;
}

template <class T>
struct Block {
  Block(Random& random, int count, int length) {
    for (int i = 0; i < count; ++i) {
      rows.push_back(eighths<T>(random, length));
      starts.push_back(rows.back().data());
    }
  }
  std::vector<std::vector<T>> rows;
  std::vector<const T*> starts;
};

template <class T>
double plain_dot(const T* a, const T* b, int n) {
  double sum = 0;
  for (int i = 0; i < n; ++i) sum += double{a[i]} * b[i];
  return sum;
}

template <class T>
void check_cross(int m, int n, int k, bool upper) {
  Random random(1);
  const Block<T> a(random, m, k);
  const Block<T> b(random, n, k);
  Grid<T> c;
  c.reshape(m, n);
  std::fill_n(c.data(), m * c.stride(), T{99});
  kernels_for<T>().cross(a.starts.data(), m, b.starts.data(), n, k, c.data(), c.stride(), upper);
  for (int i = 0; i < m; ++i) {
    for (int j = upper ? i : 0; j < n; ++j) {
      CHECK_NEAR(c[i][j], plain_dot(a.starts[i], b.starts[j], k), 0);
    }
  }
}

template <class T>
void check_product(int m, int k, int n, bool transposed, Triangle part = Triangle::none) {
  Random random(2);
  auto a = eighths<T>(random, m * k);
  const int a_row = transposed ? 1 : k;
  const int a_col = transposed ? m : 1;
  for (int i = 0; i < m && part != Triangle::none; ++i) {
    for (int l = 0; l < k; ++l) {
      if (part == Triangle::lower ? l > i : l < i) a[i * a_row + l * a_col] = 0;
    }
  }
  Grid<T> b;
  Grid<T> c;
  b.zeros(k, n);
  c.reshape(m, n);
  for (int l = 0; l < k; ++l) std::copy_n(eighths<T>(random, n).data(), n, b[l]);
  kernels_for<T>().product({a.data(), a_row, a_col, m, k, part}, b.data(), b.stride(), n, c.data());
  for (int i = 0; i < m; ++i) {
    for (int j = 0; j < n; ++j) {
      T sum = 0;
      for (int l = 0; l < k; ++l) sum += a[i * a_row + l * a_col] * b[l][j];
      CHECK_NEAR(c[i][j], sum, 0);
    }
  }
}

constexpr int kManyPasses = 200;

/// The result is never worse than the nearest generator, and many passes make it optimal.
template <class T>
void check_descend(int q, int columns, int passes) {
  Random random(3);
  Grid<T> gram;
  Grid<T> c;
  Grid<T> y;
  gram.zeros(q, q);
  c.zeros(q, columns);
  y.reshape(q, columns);
  for (int j = 0; j < q; ++j) {
    for (int l = 0; l < q; ++l) gram[j][l] = static_cast<T>(std::pow(0.6, std::abs(j - l)));
    std::copy_n(eighths<T>(random, columns).data(), columns, c[j]);
  }
  kernels_for<T>().rough_projections(gram.data(), gram.stride(), q, c.data(), c.stride(), passes,
                                     y.data());
  const double tolerance = 1000 * std::numeric_limits<T>::epsilon();
  for (int i = 0; i < columns; ++i) {
    std::vector<T> column(q);
    for (int j = 0; j < q; ++j) column[j] = y[j][i];
    double objective = 0;
    double nearest = 0;
    for (int j = 0; j < q; ++j) {
      const double slope = plain_dot(gram[j], column.data(), q) - c[j][i];
      CHECK(column[j] >= 0);
      if (passes == kManyPasses) CHECK_NEAR(std::min<double>(column[j], slope), 0, tolerance);
      objective += column[j] * (slope - c[j][i]);
      nearest = std::max<double>(nearest, c[j][i]);
    }
    CHECK(objective <= tolerance - nearest * nearest);
  }
}

}  // namespace

TEST(kernels, the_fastest_table_is_the_expected_one) {
  const auto names = vector_kernels();
  CHECK(names.back() == "baseline" || names.back() == "neon");
  // Set by the runs on emulated processors.
  if (const char* expected = std::getenv("CONEDIST_EXPECTED_KERNEL")) CHECK(names[0] == expected);
}

TEST(kernels, cross) {
  for_each_table([](auto zero) {
    using T = decltype(zero);
    for (const int k : kLengths) check_cross<T>(9, 5, k, false);
    for (const int n : {1, 3, 4, 15, 17, 33, 48, 49, 101}) {
      for (const int m : {1, 7, 13}) check_cross<T>(m, n, 5, false);
      check_cross<T>(n, n, n < 50 ? 131 : 3, true);
    }
  });
}

TEST(kernels, the_bits_of_cross_do_not_depend_on_the_position) {
  for_each_table([](auto zero) {
    using T = decltype(zero);
    const Row drawn = Random(4).row(600);
    const std::vector<T> entries(drawn.begin(), drawn.end());
    const std::vector<const T*> a(11, entries.data());
    const std::vector<const T*> b(53, entries.data() + 300);
    Grid<T> c;
    c.reshape(11, 53);
    kernels_for<T>().cross(a.data(), 11, b.data(), 53, 300, c.data(), c.stride(), false);
    for (int i = 0; i < 11; ++i) CHECK(std::count(c[i], c[i] + 53, c[0][0]) == 53);
  });
}

TEST(kernels, product) {
  for_each_table([](auto zero) {
    for (const int n : {1, 17, 30, 41, 65}) {
      for (const int m : {1, 5, 9, 19}) {
        check_product<decltype(zero)>(m, 7, n, false);
        check_product<decltype(zero)>(m, 2, n, true);
        check_product<decltype(zero)>(m, m, n, false, Triangle::lower);
        check_product<decltype(zero)>(m, m, n, true, Triangle::upper);
      }
    }
  });
}

TEST(kernels, descend) {
  for_each_table([](auto zero) {
    for (const int columns : {1, 17, 41, 65}) {
      check_descend<decltype(zero)>(4, columns, 0);
      check_descend<decltype(zero)>(20, columns, 3);
      check_descend<decltype(zero)>(12, columns, kManyPasses);
    }
  });
}

TEST(kernels, dot_and_largest) {
  for_each_table([](auto zero) {
    using T = decltype(zero);
    using Limits = std::numeric_limits<T>;
    Random random(5);
    for (const int n : kLengths) {
      const auto a = eighths<T>(random, n);
      const auto b = eighths<T>(random, n);
      CHECK_NEAR(kernels_for<T>().dot(a.data(), b.data(), n), plain_dot(a.data(), b.data(), n), 0);
      for (const int at : {0, n / 2, n - 1}) {
        auto marked = a;
        marked[at] = -Limits::max();
        CHECK(kernels_for<T>().largest(marked.data(), n) == Limits::max());
        for (const T bad : {Limits::quiet_NaN(), -Limits::infinity()}) {
          marked[at] = bad;
          CHECK(!std::isfinite(kernels_for<T>().largest(marked.data(), n)));
        }
      }
    }
  });
}

TEST(kernels, convert) {
  for_each_table([](auto zero) {
    using T = decltype(zero);
    Random random(6);
    for (const int n : kLengths) {
      auto a = eighths<T>(random, n);
      Row doubles(n);
      std::vector<float> floats(n);
      CHECK(kernels_for<T>().convert(a.data(), n, 4, doubles.data(), floats.data()));
      for (int i = 0; i < n; ++i) CHECK(doubles[i] == 4 * a[i] && floats[i] == 4 * a[i]);
      a.back() = 1;
      CHECK(!kernels_for<T>().convert(a.data(), n, 0.1, doubles.data(), floats.data()));
      CHECK(doubles.back() == 0.1 && floats.back() == 0.1F);
    }
  });
}

TEST(kernels, dots_and_combine) {
  for (const std::string& name : vector_kernels()) {
    set_vector_kernel(name);
    note(name);
    Random random(7);
    for (const int n : kLengths) {
      for (const int count : {1, 4, 7}) {
        const int stride = n + 3;
        const Row rows = eighths<double>(random, (count - 1) * stride + n);
        const Row x = eighths<double>(random, n);
        Row dots(count);
        detail::kernels().dots(rows.data(), stride, count, n, x.data(), dots.data());
        Row combined = x;
        detail::kernels().combine(rows.data(), stride, count, n, dots.data(), -1, combined.data());
        Row plain = x;
        for (int i = 0, start = 0; i < count; ++i, start += stride) {
          CHECK_NEAR(dots[i], plain_dot(&rows[start], x.data(), n), 0);
          for (int k = 0; k < n; ++k) plain[k] -= dots[i] * rows[start + k];
        }
        CHECK(combined == plain);
      }
    }
  }
}

}  // namespace conedist::testing
