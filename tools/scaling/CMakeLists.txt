# The solver without its file output, for SimGrid's simulated MPI. Configure with -DCMAKE_C_COMPILER=smpicc.
cmake_minimum_required(VERSION 3.18)
project(fvamr_scaling LANGUAGES C)

get_filename_component(PROJECT_SOURCE_DIR ${CMAKE_CURRENT_SOURCE_DIR}/../.. ABSOLUTE)
include(${PROJECT_SOURCE_DIR}/tools/cmake/Compiler.cmake)
include(${PROJECT_SOURCE_DIR}/tools/cmake/Layers.cmake)
add_compile_definitions(SMPI_NO_OVERRIDE_MALLOC) # its bookkeeping would be timed with the solver
find_package(PkgConfig REQUIRED)

add_subdirectory(${PROJECT_SOURCE_DIR}/physics physics)

set(patterns amr/*.c io/support/text.c io/ini/*.c src/*.c tools/scaling/no_files.c)
list(TRANSFORM patterns PREPEND ${PROJECT_SOURCE_DIR}/)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
list(FILTER sources EXCLUDE REGEX "/src/(main\\.c|driver/[a-z_/]+\\.c)$")
add_library(solver STATIC ${sources})
target_include_directories(solver PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(solver PRIVATE FVAMR_VERSION="simulated")
target_link_libraries(solver PUBLIC fvamr_physics ${CMAKE_DL_LIBS})

add_executable(steps steps.c bursts.c calls.c quiet.c)
target_link_libraries(steps PRIVATE solver)
# The program is loaded after SimGrid, whose MPI calls would otherwise hide those of calls.c.
target_link_options(steps PRIVATE -Wl,-Bsymbolic-functions -Wl,--wrap=exchange_progress)
