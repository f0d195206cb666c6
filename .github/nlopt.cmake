# For cibuildwheel: `cmake -P .github/nlopt.cmake` installs in build/nlopt a static NLopt without
# its LGPL part, and gathers its licence texts in build/nlopt/NOTICES.
set(prefix ${CMAKE_CURRENT_LIST_DIR}/../build/nlopt)
set(source ${prefix}/source)

function(run)
  execute_process(COMMAND ${ARGN} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

foreach(part CXX GUILE JAVA LUKSAN MATLAB OCTAVE PYTHON SWIG TESTS)
  list(APPEND left_out -DNLOPT_${part}=OFF)
endforeach()

file(REMOVE_RECURSE ${prefix})
run(git clone --depth 1 --branch v2.10.0 https://github.com/stevengj/nlopt ${source})
run(${CMAKE_COMMAND} -S ${source} -B ${prefix}/objects ${left_out} -DBUILD_SHARED_LIBS=OFF
    -DCMAKE_BUILD_TYPE=Release -DCMAKE_POSITION_INDEPENDENT_CODE=ON
    -DCMAKE_INSTALL_PREFIX=${prefix} -DCMAKE_INSTALL_LIBDIR=lib)
run(${CMAKE_COMMAND} --build ${prefix}/objects --config Release --target install)

file(GLOB_RECURSE texts RELATIVE ${source} ${source}/COPYING ${source}/COPYRIGHT)
list(FILTER texts EXCLUDE REGEX luksan)
foreach(name IN LISTS texts)
  file(READ ${source}/${name} text)
  file(APPEND ${prefix}/NOTICES "==> ${name} <==\n${text}\n")
endforeach()
