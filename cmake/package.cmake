# Installs the library and its header, for find_package(conedist).
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/conedist)
install(TARGETS conedist EXPORT conedistTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/cpp/include/ TYPE INCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE ${PROJECT_SOURCE_DIR}/NOTICE.md
        DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/conedist)
install(EXPORT conedistTargets NAMESPACE conedist:: DESTINATION ${package_dir})

configure_file(${CMAKE_CURRENT_LIST_DIR}/conedistConfig.cmake.in conedistConfig.cmake @ONLY)
# A program written against one release works with every later one.
write_basic_package_version_file(conedistConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/conedistConfig.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/conedistConfigVersion.cmake DESTINATION ${package_dir})
