# source_digest(VARIABLE ROOT) names the code of a build by twelve digits of its SHA-256. They do
# not depend on the compiler, the folder or the line endings, and need no git. So a wheel and a
# source build of one commit agree.

function(source_digest variable root)
  set(patterns cpp/CMakeLists.txt cpp/*.cpp cpp/*.hpp python/conedist/*.py)
  list(TRANSFORM patterns PREPEND "${root}/")
  if(NOT CMAKE_SCRIPT_MODE_FILE)
    set(watch CONFIGURE_DEPENDS)
  endif()
  file(GLOB_RECURSE names RELATIVE "${root}" ${watch} ${patterns})
  list(FILTER names EXCLUDE REGEX "/\\.")  # what editors and file managers leave
  list(SORT names)
  set(listing "")
  foreach(name IN LISTS names)
    file(READ "${root}/${name}" text)
    string(REPLACE "\r" "" text "${text}")
    string(SHA256 digest "${text}")
    string(APPEND listing "${digest} ${name}\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${root}/${name}")
  endforeach()
  string(SHA256 digest "${listing}")
  string(SUBSTRING ${digest} 0 12 digest)
  set(${variable} ${digest} PARENT_SCOPE)
endfunction()
