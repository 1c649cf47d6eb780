/* How large a mesh the memory of the job's nodes can hold. */
#ifndef FVAMR_SIMULATION_MEMORY_LIMIT_H
#define FVAMR_SIMULATION_MEMORY_LIMIT_H

#include "src/problem/problem.h"

/* Collective. What the nodes offer all ranks together, given that each rank takes an equal share. */
double memory_limit_bytes(MPI_Comm comm, int ranks_on_node);

/* The rest are not collective. What a block takes, with its share of the plans. */
double memory_limit_block_bytes(const struct settings *settings);

double memory_limit_root_blocks(const struct settings *settings);

/* A lower bound on the blocks that refine.at_least demands at time 0, from a sample of the domain. */
double memory_limit_demanded_blocks(struct problem *problem);

/* Refuses a mesh of that many blocks, and returns false. */
bool memory_limit_refuse(const struct settings *settings, const char *key, double blocks, double bytes,
                         struct failure *failure);

/* Such as "1.5 GiB". Returns `text`. */
enum { SIZE_TEXT_SIZE = 32 };
const char *memory_limit_size_text(double bytes, char text[SIZE_TEXT_SIZE]);

#endif
