// Which table of kernels is in use.
#include <atomic>
#include <string>
#include <vector>

#include "conedist/conedist.hpp"
#include "kernels/kernels.hpp"

#ifdef CONEDIST_X86
#include <cpuid.h>
#endif

namespace conedist {
namespace detail {

namespace CONEDIST_BASE_ISA {
extern const Kernels kTable;
}
#ifdef CONEDIST_X86
namespace avx2 {
extern const Kernels kTable;
}
namespace avx512 {
extern const Kernels kTable;
}
#endif

namespace {

#ifdef CONEDIST_X86
bool has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

/// An instruction set needs the processor's flags, and a system that saves its registers.
std::vector<const Kernels*> avx_tables() {
  unsigned a = 0;
  unsigned b = 0;
  unsigned c = 0;
  unsigned d = 0;
  if (__get_cpuid(1, &a, &b, &c, &d) == 0 ||
      !has_all(c, bit_OSXSAVE | bit_AVX | bit_FMA | bit_F16C)) {
    return {};
  }
  unsigned saved = 0;
  __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  if (__get_cpuid_count(7, 0, &a, &b, &c, &d) == 0 || !has_all(b, bit_AVX2) ||
      !has_all(saved, 0x06)) {
    return {};
  }
  if (has_all(b, bit_AVX512F | bit_AVX512BW | bit_AVX512DQ | bit_AVX512VL) &&
      has_all(saved, 0xe6)) {
    return {&avx512::kTable, &avx2::kTable};
  }
  return {&avx2::kTable};
}
#else
std::vector<const Kernels*> avx_tables() { return {}; }
#endif

std::vector<const Kernels*> tables() {
  auto all = avx_tables();
  all.push_back(&CONEDIST_BASE_ISA::kTable);
  return all;
}

std::atomic<const Kernels*>& chosen() {
  static std::atomic<const Kernels*> table{tables().front()};
  return table;
}

}  // namespace

const Kernels& kernels() { return *chosen().load(std::memory_order_relaxed); }

template <>
const TypedKernels<float>& kernels_for<float>() {
  return kernels().f32;
}

template <>
const TypedKernels<double>& kernels_for<double>() {
  return kernels().f64;
}

}  // namespace detail

std::vector<std::string> vector_kernels() {
  std::vector<std::string> names;
  for (const auto* table : detail::tables()) names.emplace_back(table->name);
  return names;
}

std::string vector_kernel() { return detail::kernels().name; }

void set_vector_kernel(const std::string& name) {
  std::string known;
  for (const auto* table : detail::tables()) {
    if (name == table->name) {
      detail::chosen() = table;
      return;
    }
    known += (known.empty() ? "" : ", ") + std::string(table->name);
  }
  detail::fail(ErrorCode::invalid_argument,
               "this processor runs no vector kernel '" + name + "'; it runs " + known);
}

}  // namespace conedist
