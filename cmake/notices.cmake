# Copies into a wheel the licence texts of the code that it bundles; NOTICE.md lists that code.
# The texts come from the packages that the build used. tools/check_wheel.py requires them.

function(add_notice library text)
  if(EXISTS "${text}")
    install(FILES "${text}" DESTINATION "${SKBUILD_METADATA_DIR}/licenses/${library}")
  endif()
endfunction()

execute_process(
  COMMAND
    ${Python_EXECUTABLE} -c "from importlib.metadata import files
print(next(f.locate().as_posix() for f in files('pybind11') if f.name == 'LICENSE'), end='')"
  OUTPUT_VARIABLE pybind11_licence
  ERROR_QUIET)
add_notice(pybind11 "${pybind11_licence}")

# cmeel-eigen carries no licence text, and the MPL is content with the link in NOTICE.md.
add_notice(eigen /usr/share/common-licenses/MPL-2.0)

if(ZIG)
  cmake_path(GET ZIG PARENT_PATH zig_folder)
  add_notice(zig "${zig_folder}/LICENSE")
  foreach(library libcxx libcxxabi libunwind)
    add_notice(${library} "${zig_folder}/lib/${library}/LICENSE.TXT")
  endforeach()
endif()
