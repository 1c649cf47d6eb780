add_library(io_fixture STATIC fixture.c)
fvamr_export_headers(io_fixture tests)
target_link_libraries(io_fixture PUBLIC fvamr_io parallel_hdf5 PkgConfig::CMOCKA)

fvamr_test(json LIBRARIES fvamr_io)
fvamr_test(sparse_file LIBRARIES fvamr_io)
fvamr_test(snapshot LIBRARIES io_fixture RANKS 1 3)
fvamr_test(checkpoint LIBRARIES io_fixture RANKS 1 3)
target_compile_definitions(test_checkpoint PRIVATE FORMAT_1_SAMPLE="${CMAKE_CURRENT_SOURCE_DIR}/format_1.h5")
fvamr_test(output LIBRARIES io_fixture SOURCES launch.c RANKS 1 3)
target_link_options(test_output PRIVATE LINKER:--wrap=rename,--wrap=unlink,--wrap=fsync)

fvamr_test(large_files LIBRARIES io_fixture RANKS 1)
set_tests_properties(large_files_on_1 PROPERTIES LABELS slow)

# The end-to-end tests preload it, and find it beside the binary.
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    add_library(faults MODULE faults.c)
    target_link_libraries(faults PRIVATE parallel_hdf5 MPI::MPI_C ${CMAKE_DL_LIBS})
    set_target_properties(faults PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
