# Open MPI refuses by default to run as root or with more ranks than cores, as containers often must.
set(mpi_environment
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_mpi_yield_when_idle=1
    OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
    PRTE_MCA_hwloc_default_binding_policy=none MPIR_CVAR_ENABLE_HEAVY_YIELD=1)

# CMocka 2 deprecates assertions for which CMocka 1 has no replacement. Version 2.0.1 misspells the switch.
add_compile_definitions(CMOCKA_DISABLE_DEPRECATION_WARNINGS CMOCKA_DISABLE_DEPRECTATION_WARNINGS)

# Jobs that share Open MPI's scratch folder can remove it under each other, so each test has its own.
function(fvamr_test_environment name)
    string(RANDOM LENGTH 12 unique)
    set_tests_properties(${name} PROPERTIES TIMEOUT 600
                         ENVIRONMENT "${mpi_environment};OMPI_MCA_orte_top_session_dir=/tmp/ompi.${unique}")
endfunction()

# fvamr_test(NAME LIBRARIES target... [SOURCES file...] [RANKS count...]) builds test_NAME.c. With RANKS it
# runs under mpirun once for each count.
function(fvamr_test name)
    cmake_parse_arguments(PARSE_ARGV 1 test "" "" "LIBRARIES;SOURCES;RANKS")
    add_executable(test_${name} test_${name}.c ${test_SOURCES})
    fvamr_export_headers(test_${name} tests)
    target_link_libraries(test_${name} PRIVATE ${test_LIBRARIES} PkgConfig::CMOCKA m)
    if(NOT test_RANKS)
        add_test(NAME ${name} COMMAND test_${name})
        fvamr_test_environment(${name})
    endif()
    foreach(ranks IN LISTS test_RANKS)
        add_test(NAME ${name}_on_${ranks}
                 COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:test_${name}>)
        fvamr_test_environment(${name}_on_${ranks})
    endforeach()
endfunction()

add_subdirectory(physics)
if(FVAMR_PHYSICS_ONLY)
    return()
endif()
add_subdirectory(amr)
add_subdirectory(io)
add_subdirectory(io/images)
add_subdirectory(src/settings)
add_subdirectory(src/simulation)
