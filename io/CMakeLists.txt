fvamr_library(fvamr_io io *.c support/*.c folder/*.c hdf5/*.c)
target_link_libraries(fvamr_io PUBLIC fvamr_amr PRIVATE parallel_hdf5 ZLIB::ZLIB)

add_subdirectory(ini)
add_subdirectory(images)
add_subdirectory(initial)
