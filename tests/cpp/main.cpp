// Runs the suite named by the argument, or every suite.
#include "harness.hpp"

int main(int argc, char** argv) {
  return conedist::testing::run_tests(argc < 2 ? nullptr : argv[1]) ? 0 : 1;
}
