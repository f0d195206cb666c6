find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Threads REQUIRED)
set(NLopt_FOUND FALSE)
if(CONEDIST_LINK_NLOPT)
  find_package(NLopt QUIET)
endif()
message(STATUS "conedist uses Eigen from ${Eigen3_DIR}")
message(STATUS "conedist links NLopt: ${NLopt_FOUND}")

# Gives a target options in GCC's spelling, which clang-cl takes behind a prefix.
function(add_gnu_options target scope)
  if(MSVC)
    list(TRANSFORM ARGN PREPEND /clang:)
  endif()
  target_compile_options(${target} ${scope} ${ARGN})
endfunction()

# What the core, its bindings and its tests are compiled with.
add_library(conedist_internal INTERFACE)
target_include_directories(conedist_internal INTERFACE include src)
target_link_libraries(conedist_internal INTERFACE Eigen3::Eigen)
# Looking for warnings takes a tenth of the time, which a plain `pip install` is spared.
if(CONEDIST_WERROR OR CONEDIST_TESTS OR NOT SKBUILD)
  target_compile_options(
    conedist_internal INTERFACE $<IF:$<BOOL:${MSVC}>,/W4,-Wall> -Wextra -Wshadow
                                $<$<BOOL:${CONEDIST_WERROR}>:-Werror>)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
list(FILTER sources EXCLUDE REGEX "kernels/table.cpp$")
add_library(conedist STATIC ${sources})
add_library(conedist::conedist ALIAS conedist)
target_compile_features(conedist PUBLIC cxx_std_17)
target_include_directories(conedist PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(conedist PRIVATE $<BUILD_INTERFACE:conedist_internal> Threads::Threads)
set_target_properties(conedist PROPERTIES CXX_VISIBILITY_PRESET hidden)
# Only the kernels may fuse a product and a sum. Elsewhere each operation is rounded as written.
add_gnu_options(conedist PRIVATE -ffp-contract=off)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # Outside the kernels, only the vectorised loops of -O3 repay the time that it takes.
  target_compile_options(
    conedist PRIVATE "$<$<CONFIG:Release>:-O2;-ftree-vectorize;-fvect-cost-model=dynamic>")
endif()

# Most of a compiler's time goes into Eigen's templates, once for each unit. So CMAKE_UNITY_BUILD
# makes the library one unit, and names in anonymous namespaces are unique throughout.
set_target_properties(conedist PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME group)
  # The kernels' <cpuid.h> would clash with the <intrin.h> that Eigen includes on Windows.
  if(NOT CONEDIST_UNIT_PER_FOLDER AND NOT (WIN32 AND group STREQUAL kernels))
    set(group library)
  endif()
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
endforeach()

# The macros of <windows.h> must not reach other files.
set_source_files_properties(src/base/mapped_file.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# That unit takes as long as all the others together, so they leave it a processor (with Ninja).
cmake_host_system_information(RESULT processors QUERY NUMBER_OF_LOGICAL_CORES)
if(processors GREATER 1)
  math(EXPR processors "${processors} - 1")
endif()
set_property(GLOBAL APPEND PROPERTY JOB_POOLS conedist_others=${processors})
if(NOT CMAKE_JOB_POOL_COMPILE)
  set(CMAKE_JOB_POOL_COMPILE conedist_others)
endif()

if(NLopt_FOUND)
  target_link_libraries(conedist PRIVATE NLopt::nlopt)
  if(CONEDIST_UNIT_PER_FOLDER)
    # On one file, so that a compiler cache serves the others with the option on or off.
    set_source_files_properties(
      src/kelley/nlopt_master.cpp PROPERTIES COMPILE_DEFINITIONS CONEDIST_LINK_NLOPT)
  else()
    target_compile_definitions(conedist PRIVATE CONEDIST_LINK_NLOPT)
  endif()
endif()

# The kernels, once for each instruction set.
function(add_kernels isa)
  add_library(conedist_${isa} OBJECT src/kernels/table.cpp)
  target_link_libraries(conedist_${isa} PRIVATE conedist_internal)
  target_compile_definitions(conedist_${isa} PRIVATE CONEDIST_ISA=${isa})
  add_gnu_options(conedist_${isa} PRIVATE -ffp-contract=fast -fno-math-errno ${ARGN})
  if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
    add_gnu_options(conedist_${isa} PRIVATE -fno-builtin)  # or short loops become calls of memset
  endif()
  set_target_properties(conedist_${isa} PROPERTIES CXX_VISIBILITY_PRESET hidden UNITY_BUILD OFF)
  target_sources(conedist PRIVATE $<TARGET_OBJECTS:conedist_${isa}>)
endfunction()

include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" CONEDIST_X86)
check_cxx_symbol_exists(__aarch64__ "" CONEDIST_ARM)
set(base_isa baseline)
if(CONEDIST_X86)
  add_kernels(avx2 -mavx2 -mfma -mf16c)
  add_kernels(avx512 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mfma
              -mprefer-vector-width=512)
  target_compile_definitions(conedist PRIVATE CONEDIST_X86)
elseif(CONEDIST_ARM)
  set(base_isa neon)
endif()
add_kernels(${base_isa})
target_compile_definitions(conedist PRIVATE CONEDIST_BASE_ISA=${base_isa})

if(CONEDIST_PYTHON)
  if(NOT DEFINED CMAKE_INTERPROCEDURAL_OPTIMIZATION)
    set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)  # spares pybind11's search for its flags
  endif()
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB bindings CONFIGURE_DEPENDS bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${bindings})
  target_link_libraries(_core PRIVATE conedist conedist_internal)
  include(../cmake/source_digest.cmake)
  source_digest(digest "${PROJECT_SOURCE_DIR}")
  set(identity CONEDIST_VERSION="${PROJECT_VERSION}" CONEDIST_SOURCE_DIGEST="${digest}")
  set_source_files_properties(
    bindings/identity.cpp PROPERTIES COMPILE_DEFINITIONS "${identity}" SKIP_UNITY_BUILD_INCLUSION ON)
  set_target_properties(_core PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
  add_gnu_options(_core PRIVATE -ffp-contract=off)
  # The bindings hold no hot loop, and are slow to optimise.
  target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O1>)
  if(ZIG AND CMAKE_SYSTEM_NAME STREQUAL Linux)
    # Or another C++ library's operator new could stand in, and throw what zig's cannot catch.
    set(exports ${CMAKE_CURRENT_BINARY_DIR}/exports.map)
    file(CONFIGURE OUTPUT ${exports} CONTENT "{ global: PyInit__core; local: *; };\n")
    target_link_options(_core PRIVATE LINKER:--version-script=${exports})
  endif()
  if(CONEDIST_MODULE_SUFFIX)  # pybind11 takes that of the build machine's Python
    set_target_properties(_core PROPERTIES SUFFIX ${CONEDIST_MODULE_SUFFIX})
  endif()
  install(TARGETS _core DESTINATION conedist)
endif()

# A wheel holds the extension and the notices; any other installation is the C++ package.
if(SKBUILD)
  include(../cmake/notices.cmake)
else()
  include(../cmake/package.cmake)
endif()
