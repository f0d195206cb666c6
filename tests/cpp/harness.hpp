// A minimal test harness. TEST(suite, name) { ... } defines a test, which ends at the first check
// that fails. The suite is named after its file, test_<suite>.cpp.
#pragma once

#include <functional>
#include <string>

namespace conedist::testing {

bool add_test(const char* suite, const char* name, void (*body)()) noexcept;
/// Whether the tests of a suite pass; of all, if it is null.
bool run_tests(const char* suite);
/// Says which case a loop has reached, for the report of a failure.
void note(std::string text);
void check(bool holds, const std::string& claim, int line);
void check_near(long double value, long double expected, long double tolerance, const char* claim,
                int line);

/// The message of the Error that `action` throws.
template <class Error>
std::string message_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "nothing was thrown";
}

void check_holds(const std::string& text, const std::string& part, int line);

}  // namespace conedist::testing

#define TEST(suite, name)                                           \
  static void suite##_##name();                                     \
  static const bool suite##_##name##_added =                        \
      ::conedist::testing::add_test(#suite, #name, suite##_##name); \
  static void suite##_##name()

#define CHECK(claim) ::conedist::testing::check(claim, #claim, __LINE__)
#define CHECK_NEAR(value, expected, tolerance) \
  ::conedist::testing::check_near(value, expected, tolerance, #value, __LINE__)
/// The statement throws an Error whose message holds `part`.
#define CHECK_THROWS(Error, part, ...)                                                           \
  ::conedist::testing::check_holds(::conedist::testing::message_of<Error>([&] { __VA_ARGS__; }), \
                                   part, __LINE__)
