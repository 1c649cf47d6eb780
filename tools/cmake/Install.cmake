# What `cmake --install` puts in a prefix. share/fvamr has the checkout's tools/ and runs/, so the tools find
# their module and the benchmarks in the same way in both. Links are relative, so a prefix can be moved.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(FVAMR_PYTHON_DIR lib/python3/dist-packages CACHE STRING "Where the Python module goes, within the prefix")
set(data ${CMAKE_INSTALL_DATADIR}/fvamr)

# A batch job may run without the modules that the build had loaded.
set_target_properties(fvamr PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS fvamr EXPORT fvamr)

install(DIRECTORY runs DESTINATION ${data} PATTERN out EXCLUDE)
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/docs)
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)
configure_file(tools/packaging/fvamr.1.in fvamr.1 @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/fvamr.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

function(fvamr_install_link folder name target)
    foreach(path folder target)
        get_filename_component(full_${path} ${${path}} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    endforeach()
    file(RELATIVE_PATH relative ${full_folder} ${full_target})
    file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/links)
    file(CREATE_LINK ${relative} ${PROJECT_BINARY_DIR}/links/${name} SYMBOLIC)
    install(FILES ${PROJECT_BINARY_DIR}/links/${name} DESTINATION ${folder})
endfunction()

install(DIRECTORY tools/fvamr tools/cluster DESTINATION ${data}/tools PATTERN __pycache__ EXCLUDE)
install(FILES tools/common.sh DESTINATION ${data}/tools)
fvamr_install_link(${FVAMR_PYTHON_DIR} fvamr ${data}/tools/fvamr)
# It makes yt.load find the module's frontend, as an installation by pip does.
set(metadata ${PROJECT_BINARY_DIR}/fvamr-${PROJECT_VERSION}.dist-info)
file(WRITE ${metadata}/METADATA "Metadata-Version: 2.1\nName: fvamr\nVersion: ${PROJECT_VERSION}\n")
file(WRITE ${metadata}/entry_points.txt "[yt.frontends]\nfvamr = fvamr._yt:FvamrDataset\n")
install(DIRECTORY ${metadata} DESTINATION ${FVAMR_PYTHON_DIR})
foreach(tool plot converge compare bench)
    install(PROGRAMS tools/${tool} DESTINATION ${data}/tools)
    fvamr_install_link(${CMAKE_INSTALL_BINDIR} fvamr-${tool} ${data}/tools/${tool})
endforeach()

# A glob, so that the header's arrival makes CMake configure again.
file(GLOB plugin_header CONFIGURE_DEPENDS src/plugin/fvamr_plugin.h)
if(plugin_header)
    add_library(fvamr_plugin_header INTERFACE)
    add_library(fvamr::plugin ALIAS fvamr_plugin_header)
    set_target_properties(fvamr_plugin_header PROPERTIES EXPORT_NAME plugin)
    target_include_directories(fvamr_plugin_header INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src/plugin>)
    install(TARGETS fvamr_plugin_header EXPORT fvamr INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    install(FILES ${plugin_header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endif()

# The exported targets depend on nothing, so their file is the whole of the package's configuration.
install(EXPORT fvamr NAMESPACE fvamr:: FILE fvamrConfig.cmake DESTINATION ${CMAKE_INSTALL_DATADIR}/cmake/fvamr)
write_basic_package_version_file(fvamrConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/fvamrConfigVersion.cmake DESTINATION ${CMAKE_INSTALL_DATADIR}/cmake/fvamr)
