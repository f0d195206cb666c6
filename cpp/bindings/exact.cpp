// The exact conversion, on lists of Python's integers.
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/tuning.hpp"
#include "bindings.hpp"
#include "convert/conversion.hpp"

namespace conedist::bindings {
namespace {

using detail::Integer;
using detail::IntegerVector;

constexpr std::size_t kLimbBytes = 8;

Integer from_python(const py::handle& number) {
  int overflow = 0;
  const std::int64_t small = PyLong_AsLongLongAndOverflow(number.ptr(), &overflow);
  if (PyErr_Occurred() != nullptr) throw py::error_already_set();
  if (overflow == 0) return Integer(small);
  const py::object magnitude = number.attr("__abs__")();
  Integer::Limbs limbs(magnitude.attr("bit_length")().cast<std::size_t>() / 64 + 1);
  const auto bytes =
      magnitude.attr("to_bytes")(kLimbBytes * limbs.size(), "little").cast<std::string>();
  for (std::size_t k = 0; k < bytes.size(); ++k) {
    const std::uint64_t byte = static_cast<unsigned char>(bytes[k]);
    limbs[k / kLimbBytes] |= byte << 8 * (k % kLimbBytes);
  }
  return {std::move(limbs), overflow < 0};
}

py::object to_python(const Integer& number) {
  const Integer::Limbs& limbs = number.magnitude();
  if (number.bits() < 64) {
    return py::int_(limbs.empty() ? 0 : number.sign() * static_cast<std::int64_t>(limbs[0]));
  }
  std::string bytes(kLimbBytes * limbs.size(), '\0');
  for (std::size_t k = 0; k < bytes.size(); ++k) {
    bytes[k] = static_cast<char>(limbs[k / kLimbBytes] >> 8 * (k % kLimbBytes));
  }
  const py::object magnitude = py::int_(0).attr("from_bytes")(py::bytes(bytes), "little");
  return number.sign() < 0 ? -magnitude : magnitude;
}

py::list to_python(const std::vector<IntegerVector>& vectors) {
  py::list rows;
  for (const IntegerVector& vector : vectors) {
    py::list row;
    for (const Integer& entry : vector.exact()) row.append(to_python(entry));
    rows.append(row);
  }
  return rows;
}

py::object exact_dual_of(const py::list& given, Int two_sided, Int dim, bool brief) {
  std::vector<detail::Integers> entries;
  detail::Cost cost = 0;  // of dividing each row by its common factor
  for (const py::handle row : given) {
    detail::Cost bits = 0;
    entries.emplace_back();
    for (const py::handle entry : row) {
      entries.back().push_back(from_python(entry));
      bits = std::max<detail::Cost>(bits, entries.back().back().bits());
    }
    if (bits == 0 || static_cast<Int>(entries.back().size()) != dim) {
      throw py::value_error("a row is zero, or has the wrong length");
    }
    cost += bits * bits / 32;
  }
  if (two_sided < 0 || two_sided > static_cast<Int>(entries.size())) {
    throw py::value_error("there are fewer rows than two-sided ones");
  }
  const auto limits = brief ? detail::kBriefConversion : detail::kConversionLimits;
  if (cost > limits.work) return py::none();
  const auto found = released([&] {
    std::vector<IntegerVector> rows;
    for (detail::Integers& row : entries) {
      detail::checkpoint();
      rows.emplace_back(std::move(row));
    }
    return detail::exact_dual(rows, two_sided, dim, limits);
  });
  if (!found) return py::none();
  return py::make_tuple(to_python(found->lines), to_python(found->rays));
}

}  // namespace

void bind_exact(py::module_& module) {
  module.def("exact_dual", &exact_dual_of);
  module.attr("LARGEST_EXACT_SIMPLEX") = detail::kLargestExactSimplex;
  module.def("past_conversion_limits", &detail::past_conversion_limits);
}

}  // namespace conedist::bindings
