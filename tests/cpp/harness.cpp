#include "harness.hpp"

#include <cmath>
#include <iostream>
#include <sstream>
#include <stdexcept>
#include <utility>
#include <vector>

#include "conedist/conedist.hpp"

namespace conedist::testing {
namespace {

struct Test {
  std::string suite, name;
  void (*body)();
};

std::vector<Test>& tests() {
  static std::vector<Test> all;
  return all;
}

std::string last_note;

bool passes(const Test& test) {
  set_vector_kernel(vector_kernels().front());
  last_note.clear();
  try {
    test.body();
    return true;
  } catch (const std::exception& error) {
    std::cout << "FAILED " << test.suite << '.' << test.name << ": " << error.what() << "\n  "
              << last_note << '\n';
    return false;
  }
}

}  // namespace

bool add_test(const char* suite, const char* name, void (*body)()) noexcept {
  tests().push_back({suite, name, body});
  return true;
}

void note(std::string text) { last_note = std::move(text); }

void check(bool holds, const std::string& claim, int line) {
  if (!holds) throw std::runtime_error("line " + std::to_string(line) + ": " + claim);
}

void check_near(long double value, long double expected, long double tolerance, const char* claim,
                int line) {
  if (std::abs(value - expected) <= tolerance) return;
  std::ostringstream text;
  text.precision(17);
  text << claim << " is " << value << ", not within " << tolerance << " of " << expected;
  check(false, text.str(), line);
}

void check_holds(const std::string& text, const std::string& part, int line) {
  check(text.find(part) != std::string::npos, "'" + part + "' is not in '" + text + "'", line);
}

bool run_tests(const char* suite) {
  int passed = 0;
  int failed = 0;
  for (const Test& test : tests()) {
    if (suite == nullptr || test.suite == suite) ++(passes(test) ? passed : failed);
  }
  std::cout << passed << " passed, " << failed << " failed\n";
  return failed == 0 && passed > 0;
}

}  // namespace conedist::testing
