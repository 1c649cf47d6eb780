/* WIDE marks a function of plain loops to be compiled a second time for AVX2, where the toolchain can choose
 * between the two as the program loads. The compiler may not reorder or fuse arithmetic, so both give the
 * same bits. Only what is inlined into the function gains. */
#ifndef FVAMR_AMR_SUPPORT_WIDE_H
#define FVAMR_AMR_SUPPORT_WIDE_H

#include <stdlib.h> /* tells which C library this is */

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define WIDE __attribute__((target_clones("avx2", "default"), flatten))
#else
#define WIDE __attribute__((flatten))
#endif

#endif
