# Copies into a wheel the licence texts of the code that it bundles; NOTICE.md lists that code.
# The texts come from the packages that the build used. Only a wheel to hand out must have them.

function(add_notices library)
  foreach(text IN LISTS ARGN)
    if(EXISTS "${text}")
      install(FILES "${text}" DESTINATION "${SKBUILD_METADATA_DIR}/licenses/${library}")
    elseif(CONEDIST_BUNDLE_NLOPT)
      message(FATAL_ERROR "The licence of ${library} is not at '${text}'; see docs/install.md")
    endif()
  endforeach()
endfunction()

execute_process(
  COMMAND
    ${Python_EXECUTABLE} -c "from importlib.metadata import files
print(next(f.locate().as_posix() for f in files('pybind11') if f.name == 'LICENSE'), end='')"
  OUTPUT_VARIABLE pybind11_licence
  ERROR_QUIET)
add_notices(pybind11 "${pybind11_licence}")

# cmeel-eigen carries no licence text, and the MPL is content with the link in NOTICE.md.
if(EXISTS /usr/share/common-licenses/MPL-2.0)
  add_notices(eigen /usr/share/common-licenses/MPL-2.0)
endif()

if(CONEDIST_BUNDLE_NLOPT)
  set(CONEDIST_NLOPT_NOTICES
      /usr/share/doc/libnlopt-dev/copyright /usr/share/common-licenses/LGPL-2.1
      CACHE STRING "The licence files of the NLopt that is linked; Debian's by default")
  add_notices(nlopt ${CONEDIST_NLOPT_NOTICES})
endif()
