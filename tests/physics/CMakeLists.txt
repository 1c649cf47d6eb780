# Every test_NAME.c here is a test, built with the uniform-mesh driver.
add_library(physics_testbed STATIC testbed/testbed.c testbed/faces.c flows.c systems.c)
fvamr_export_headers(physics_testbed tests)
target_link_libraries(physics_testbed PUBLIC fvamr_physics PkgConfig::CMOCKA)

file(GLOB tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c)
foreach(test IN LISTS tests)
    string(REGEX REPLACE "^test_(.*)\\.c$" "\\1" name ${test})
    fvamr_test(${name} LIBRARIES physics_testbed)
endforeach()

# The target `checksums` writes checksums.txt, through the emulator if there is one.
add_executable(print_checksums print_checksums.c)
target_link_libraries(print_checksums PRIVATE physics_testbed)
add_custom_target(checksums COMMAND print_checksums > checksums.txt)
