# CMake's settings for a release wheel: bundle the NLopt that nlopt.cmake installed.
set(prefix ${CMAKE_CURRENT_LIST_DIR}/../build/nlopt)
set(CONEDIST_BUNDLE_NLOPT ON CACHE BOOL "")
set(CONEDIST_NLOPT_NOTICES ${prefix}/NOTICES CACHE STRING "")
set(NLopt_DIR ${prefix}/lib/cmake/nlopt CACHE PATH "")
