# CPack's .deb and source archive.

set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The fvamr maintainers" CACHE STRING "The Maintainer field of the .deb")
set(CPACK_PACKAGE_DESCRIPTION "A finite-volume solver in one, two and three dimensions, parallel through MPI.
A run file describes the whole problem. The package has the program, example
runs, the manual, and Python tools that plot and compare results.")

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# dpkg-shlibdeps finds the libraries, but not the launcher.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
if(FVAMR_MPICH)
    set(CPACK_DEBIAN_PACKAGE_DEPENDS mpich)
else()
    set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
endif()
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-numpy, python3-h5py, python3-matplotlib")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "paraview, python3-yt")

set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_PACKAGE_FILE_NAME fvamr-${PROJECT_VERSION})
# The patterns see whole paths, so they are anchored: the checkout itself may lie under a folder called build.
foreach(tree SOURCE BINARY)
    string(REGEX REPLACE "[][+.*?^$()|]" "\\\\\\0" ${tree}_pattern "${PROJECT_${tree}_DIR}")
endforeach()
set(CPACK_SOURCE_IGNORE_FILES
    "^${SOURCE_pattern}/(build[^/]*|\\.git|_CPack_Packages)(/|$)"
    "^${SOURCE_pattern}/(.*/)?(out|__pycache__|[^/]*\\.egg-info|\\.mypy_cache|\\.pytest_cache)(/|$)"
    "^${SOURCE_pattern}/[^/]*\\.(deb|tar\\.gz|png)$")
string(FIND "${PROJECT_BINARY_DIR}" "${PROJECT_SOURCE_DIR}/" inside)
if(inside EQUAL 0)
    list(APPEND CPACK_SOURCE_IGNORE_FILES "^${BINARY_pattern}(/|$)")
endif()

include(CPack)
