# A toolchain of Clang and a static libc++. ZIG is the program zig, from the Python package ziglang.
# ZIG_TARGET names the system, as x86_64-linux-gnu.2.28, aarch64-macos.11.0 or x86_64-windows-gnu.
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES ZIG ZIG_TARGET)

string(REGEX MATCH "^[^-]+" processor ${ZIG_TARGET})
if(ZIG_TARGET MATCHES windows)
  set(CMAKE_SYSTEM_NAME Windows)
  set(CMAKE_CROSSCOMPILING_EMULATOR wine)
elseif(ZIG_TARGET MATCHES macos)
  set(CMAKE_SYSTEM_NAME Darwin)
  set(CMAKE_INSTALL_NAME_TOOL false)  # CMake insists on one, but nothing is installed
elseif(NOT processor STREQUAL CMAKE_HOST_SYSTEM_PROCESSOR)
  set(CMAKE_SYSTEM_NAME Linux)
  set(CMAKE_CROSSCOMPILING_EMULATOR qemu-${processor})
endif()
if(CMAKE_SYSTEM_NAME)
  set(CMAKE_SYSTEM_PROCESSOR ${processor})
endif()

# CMake wants each tool as one file.
function(use_zig variable tool)
  set(script "${CMAKE_BINARY_DIR}/zig-${tool}")
  list(JOIN ARGN " " options)
  file(CONFIGURE OUTPUT "${script}" CONTENT "#!/bin/sh\nexec '${ZIG}' ${tool} ${options} \"$@\"\n")
  file(CHMOD "${script}" PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  set(${variable} "${script}" CACHE FILEPATH "")
endfunction()
# Unlike Clang, zig by default keeps debugging data and frame pointers, and adds UBSan at -O0. It
# compiles libc++ for each mode that it links in, so CMake's own checks get the product's.
use_zig(CMAKE_CXX_COMPILER c++ -target ${ZIG_TARGET} -O3 -g0 -fomit-frame-pointer
        -fno-sanitize=undefined)
use_zig(CMAKE_AR ar)
use_zig(CMAKE_RANLIB ranlib)
set(CMAKE_LINK_DEPENDS_USE_LINKER OFF)
