fvamr_library(fvamr_settings src *.c formula/*.c keys/*.c)
target_link_libraries(fvamr_settings PUBLIC fvamr_amr fvamr_physics fvamr_ini)
target_compile_definitions(fvamr_settings PRIVATE FVAMR_VERSION="${PROJECT_VERSION}")
