add_subdirectory(settings)

fvamr_library(fvamr_driver src plugin/*.c poisson/*.c poisson/*/*.c problem/*.c problem/*/*.c terms/*.c
              terms/*/*.c simulation/*.c simulation/*/*.c driver/*.c driver/*/*.c)
target_link_libraries(fvamr_driver PUBLIC fvamr_settings fvamr_physics fvamr_amr fvamr_io fvamr_images
                      PRIVATE fvamr_initial ${CMAKE_DL_LIBS})

add_executable(fvamr main.c)
target_link_libraries(fvamr PRIVATE fvamr_driver)
set_target_properties(fvamr PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Users build the example against the installed header. This target gives the linters its flags.
add_library(fvamr_cooling_example OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/runs/cooling/cooling.c)
target_include_directories(fvamr_cooling_example PRIVATE plugin)

# tools/scaling builds these under SimGrid. Here too, the target is for the linters.
file(GLOB scaling_sources ${PROJECT_SOURCE_DIR}/tools/scaling/*.c)
add_library(fvamr_scaling_sources OBJECT EXCLUDE_FROM_ALL ${scaling_sources})
target_link_libraries(fvamr_scaling_sources PRIVATE fvamr_driver)
fvamr_export_headers(fvamr_scaling_sources tools)
