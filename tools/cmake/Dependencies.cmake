# The libraries that fvamr stands on. One error names all that are missing.

option(FVAMR_CHECK_MPI "Refuse an HDF5 that was built with another MPI" ON)

set(missing "")
macro(fvamr_need found what package hint)
    if(NOT ${found})
        string(APPEND missing "  ${what} (Debian: ${package})${hint}\n")
    endif()
endmacro()

find_package(MPI COMPONENTS C)
fvamr_need(MPI_C_FOUND "MPI" libopenmpi-dev ", or set MPI_C_COMPILER to its mpicc")

# Debian has an HDF5 for each MPI, and tells their wrappers apart by the same suffix.
if(MPI_C_COMPILER MATCHES "^(.*)/mpicc(\\.[a-z]+)$" AND NOT HDF5_ROOT AND NOT DEFINED ENV{HDF5_ROOT})
    if(EXISTS ${CMAKE_MATCH_1}/h5pcc${CMAKE_MATCH_2})
        set(HDF5_C_COMPILER_EXECUTABLE ${CMAKE_MATCH_1}/h5pcc${CMAKE_MATCH_2} CACHE FILEPATH "HDF5's wrapper")
    endif()
endif()

# FindHDF5 has the wrapper compile a file in the build folder, and the wrapper splits paths at their spaces.
# FindHDF5 then searches for the files instead, so tell it where the wrapper has them.
if(PROJECT_BINARY_DIR MATCHES " ")
    find_program(HDF5_C_COMPILER_EXECUTABLE h5pcc HINTS ${HDF5_ROOT} ENV HDF5_ROOT PATH_SUFFIXES bin)
    execute_process(COMMAND ${HDF5_C_COMPILER_EXECUTABLE} -show OUTPUT_VARIABLE shown ERROR_QUIET)
    string(REGEX MATCHALL " -[IL][^ \n]+" folders "${shown}")
    list(TRANSFORM folders REPLACE "^ -[IL]" "")
    list(APPEND CMAKE_INCLUDE_PATH ${folders})
    list(APPEND CMAKE_LIBRARY_PATH ${folders})
endif()
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 COMPONENTS C)
fvamr_need(HDF5_FOUND "parallel HDF5" libhdf5-openmpi-dev ", or set HDF5_ROOT")

find_package(ZLIB)
fvamr_need(ZLIB_FOUND zlib zlib1g-dev "")

find_package(PNG)
fvamr_need(PNG_FOUND libpng libpng-dev "")

find_package(PkgConfig)
fvamr_need(PKG_CONFIG_FOUND pkg-config pkg-config ", which finds hwloc and CMocka")
if(PKG_CONFIG_FOUND)
    pkg_check_modules(HWLOC IMPORTED_TARGET hwloc)
    # pkg-config disowns an hwloc whose private libxml2 has no headers installed, as in conda-forge.
    if(NOT HWLOC_FOUND)
        find_path(HWLOC_HEADER_FOLDER hwloc.h NO_CMAKE_SYSTEM_PATH)
        find_library(HWLOC_LIBRARY hwloc NO_CMAKE_SYSTEM_PATH)
        if(HWLOC_HEADER_FOLDER AND HWLOC_LIBRARY)
            set(HWLOC_FOUND TRUE)
            add_library(PkgConfig::HWLOC INTERFACE IMPORTED)
            target_include_directories(PkgConfig::HWLOC INTERFACE ${HWLOC_HEADER_FOLDER})
            target_link_libraries(PkgConfig::HWLOC INTERFACE ${HWLOC_LIBRARY})
        endif()
    endif()
    fvamr_need(HWLOC_FOUND hwloc libhwloc-dev "")
    if(FVAMR_TESTS)
        pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
        fvamr_need(CMOCKA_FOUND CMocka libcmocka-dev ", or leave the tests out with -DFVAMR_TESTS=OFF")
    endif()
endif()

if(missing)
    message(FATAL_ERROR "fvamr needs these, and they were not found:\n${missing}"
                        "Install them, load their modules, or add their prefixes to CMAKE_PREFIX_PATH.")
endif()

set(start_again "Then configure in a new build folder, since this one remembers its choice.")
if(NOT HDF5_IS_PARALLEL)
    message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} is serial, and fvamr needs one built with MPI. "
                        "Install libhdf5-openmpi-dev, load a parallel module or set HDF5_ROOT. ${start_again}")
endif()

# The MPI libraries among the SONAME or NEEDED entries of some shared libraries.
function(fvamr_mpi_names result entry)
    set(names "")
    foreach(library IN LISTS ARGN)
        execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${library} OUTPUT_VARIABLE headers ERROR_QUIET)
        string(REGEX MATCHALL "${entry} +libmpi(ch)?\\.so[.0-9]*" found "${headers}")
        list(TRANSFORM found REPLACE "^${entry} +" "")
        list(APPEND names ${found})
    endforeach()
    list(REMOVE_DUPLICATES names)
    set(${result} "${names}" PARENT_SCOPE)
endfunction()

# Two MPIs link into one program without complaint, and it crashes at its first file.
if(FVAMR_CHECK_MPI AND CMAKE_OBJDUMP)
    fvamr_mpi_names(our_mpi SONAME ${MPI_C_LIBRARIES})
    fvamr_mpi_names(hdf5_mpi NEEDED ${HDF5_C_LIBRARIES})
    if(our_mpi AND hdf5_mpi AND NOT hdf5_mpi IN_LIST our_mpi)
        message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} was built with another MPI: it needs ${hdf5_mpi}, "
                            "and ${MPI_C_COMPILER} links ${our_mpi}. Set HDF5_ROOT or MPI_C_COMPILER so that "
                            "they agree. ${start_again} -DFVAMR_CHECK_MPI=OFF skips this check.")
    endif()
endif()

add_library(parallel_hdf5 INTERFACE)
target_include_directories(parallel_hdf5 SYSTEM INTERFACE ${HDF5_C_INCLUDE_DIRS})
target_link_libraries(parallel_hdf5 INTERFACE ${HDF5_C_LIBRARIES})

include(CheckSymbolExists)
set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_C)
check_symbol_exists(MPICH_NUMVERSION mpi.h FVAMR_MPICH)
unset(CMAKE_REQUIRED_LIBRARIES)

# MPICH's MPI_STATUSES_IGNORE is the address 1, which GCC takes for an array too short to hold a status.
if(FVAMR_MPICH AND CMAKE_C_COMPILER_ID STREQUAL GNU)
    target_compile_options(MPI::MPI_C INTERFACE -Wno-stringop-overflow)
endif()
