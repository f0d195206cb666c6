# The default toolchain on Windows, where CMake would take MSVC, which has no vector types. A toolset
# or a compiler that the user has named is left alone, and so is MinGW's.
set(no_clang_cl
    "conedist needs the compiler clang-cl. In the installer of Visual Studio or of its Build Tools, \
choose 'Desktop development with C++' and its option 'C++ Clang tools for Windows'")

if(CMAKE_GENERATOR MATCHES "^Visual Studio")
  if(NOT CMAKE_GENERATOR_TOOLSET)
    set(program_files "ProgramFiles(x86)")
    execute_process(
      COMMAND "$ENV{${program_files}}/Microsoft Visual Studio/Installer/vswhere.exe" -products *
              -prerelease -requires Microsoft.VisualStudio.Component.VC.Llvm.ClangToolset
              -property installationPath
      RESULT_VARIABLE vswhere_status
      OUTPUT_VARIABLE studios_with_clang
      OUTPUT_STRIP_TRAILING_WHITESPACE)
    if(vswhere_status EQUAL 0 AND NOT studios_with_clang)
      message(FATAL_ERROR "${no_clang_cl}")
    endif()
    set(CMAKE_GENERATOR_TOOLSET ClangCL)
  endif()
elseif(NOT CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX})
  # A developer prompt, or the generator that CMake falls back on when it finds no Visual Studio.
  if(DEFINED ENV{VCINSTALLDIR} OR CMAKE_GENERATOR MATCHES "^NMake")
    find_program(CONEDIST_CLANG_CL clang-cl PATHS "$ENV{VCINSTALLDIR}/Tools/Llvm/bin")
    if(NOT CONEDIST_CLANG_CL)
      message(FATAL_ERROR "${no_clang_cl}")
    endif()
    set(CMAKE_CXX_COMPILER "${CONEDIST_CLANG_CL}")
  endif()
endif()
