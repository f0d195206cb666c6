cmake_minimum_required(VERSION 3.20)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
if(CMAKE_HOST_WIN32 AND NOT CMAKE_TOOLCHAIN_FILE AND NOT DEFINED ENV{CMAKE_TOOLCHAIN_FILE})
  set(CMAKE_TOOLCHAIN_FILE ${CMAKE_CURRENT_LIST_DIR}/cmake/clang-cl.cmake)
endif()
project(conedist VERSION ${version} LANGUAGES CXX)

option(CONEDIST_PYTHON "Build the Python extension" OFF)
option(CONEDIST_TESTS "Build the C++ tests" OFF)
option(CONEDIST_WERROR "Treat warnings as errors" OFF)
option(CONEDIST_LINK_NLOPT "Link NLopt if it is found" ON)
option(CMAKE_UNITY_BUILD "Compile the library as one unit, in a fraction of the time" ON)
option(CONEDIST_UNIT_PER_FOLDER "Make each folder a unit instead, for quick rebuilds" OFF)

if(SKBUILD)
  set(CONEDIST_PYTHON ON)
endif()
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "conedist needs GCC or Clang (clang-cl on Windows), for their vector types, "
                      "but the compiler is ${CMAKE_CXX_COMPILER}. See docs/install.md")
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

if(CONEDIST_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  # The build requirement cmeel-eigen installs Eigen beside the Python packages.
  execute_process(
    COMMAND ${Python_EXECUTABLE} -c
            "import sys; print(';'.join(p + '/cmeel.prefix' for p in sys.path if p), end='')"
    OUTPUT_VARIABLE cmeel_prefixes)
  string(REPLACE "\\" "/" cmeel_prefixes "${cmeel_prefixes}")
  list(APPEND CMAKE_PREFIX_PATH ${cmeel_prefixes})
endif()

add_subdirectory(cpp)
if(CONEDIST_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
