# A toolchain file: builds for AArch64 with Debian's cross compiler, and has CTest run the tests under QEMU.
# The arm64 packages of any libraries must be unpacked in the build folder's packages/; see tools/test.

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)

# The library path keeps this loader from pairing with another arm64 C library that the machine may have.
set(runtime /usr/aarch64-linux-gnu)
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -L ${runtime} -E LD_LIBRARY_PATH=${runtime}/lib)

# CMake's trial compilations read this file too, in other folders but with the same environment.
get_property(trial GLOBAL PROPERTY IN_TRY_COMPILE)
if(NOT trial)
    set(ENV{PKG_CONFIG_SYSROOT_DIR} ${CMAKE_BINARY_DIR}/packages)
    set(ENV{PKG_CONFIG_LIBDIR} ${CMAKE_BINARY_DIR}/packages/usr/lib/aarch64-linux-gnu/pkgconfig)
    unset(ENV{PKG_CONFIG_PATH})
endif()
