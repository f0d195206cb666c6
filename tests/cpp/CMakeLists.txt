# Random cones and the independent checks of a result, shared by the tests and the fuzzer.
add_library(test_support STATIC samples.cpp reference.cpp invariants.cpp dual_invariants.cpp
                                harness.cpp wide.cpp bounds.cpp)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC conedist conedist_internal)
add_gnu_options(test_support PRIVATE -ffp-contract=off)

# One program; each file test_NAME.cpp is the suite NAME. The folders mirror those of the source.
file(GLOB_RECURSE suites CONFIGURE_DEPENDS test_*.cpp)
add_executable(test_core main.cpp ${suites})
target_link_libraries(test_core PRIVATE test_support)
foreach(file IN LISTS suites)
  string(REGEX REPLACE ".*/test_(.*)\\.cpp" "\\1" suite ${file})
  add_test(NAME ${suite} COMMAND test_core ${suite})
endforeach()

add_executable(fuzz_core ../fuzz/fuzz_core.cpp)
target_link_libraries(fuzz_core PRIVATE test_support)
add_test(NAME fuzz COMMAND fuzz_core 100)
# A support that nearly cancels, inherited from an earlier projection, once lowered this angle.
add_test(NAME fuzz_inherited_support COMMAND fuzz_core 1 2898)
# Equalities up to rounding, a span that leaks into the lines, and a near tie of generators at π.
foreach(case 2887 4412 4777 14746)
  add_test(NAME fuzz_case_${case} COMMAND fuzz_core 1 ${case})
endforeach()

get_directory_property(tests TESTS)
set_tests_properties(${tests} PROPERTIES TIMEOUT 600)
# The checks are cheap to run, and far slower to optimise.
if(NOT MSVC)
  target_compile_options(test_core PRIVATE -O0)
endif()
