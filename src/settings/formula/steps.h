/* A program as program.c lays it out and evaluate.c runs it. */
#ifndef FVAMR_SETTINGS_FORMULA_STEPS_H
#define FVAMR_SETTINGS_FORMULA_STEPS_H

#include "src/settings/formula/program.h"

/* Points at a time: few enough that the rows in use stay in the first cache. */
enum { PROGRAM_ROW = 256 };

struct step {
    struct node node;          /* its operands are steps; those that it lacks are the step itself */
    int input;                 /* 0, or the offset in struct formula_points of the rows that supply it */
    int result;                /* the first result that it gives, or -1 */
    struct power_table *table; /* for a constant power of the state, or NULL */
    double *scratch;           /* for its row, or for the copies of its number */
};

struct program {
    const struct arithmetic *arithmetic;
    int count, uniform_count; /* first come the steps that are the same at every point */
    struct step *steps;
    struct node_list results; /* as steps */

    /* By step. */
    struct operand *rows;
    double *numbers;

    double *memory;
    bool is_ready;           /* the uniform steps hold their values, */
    double time, spacing[3]; /* and for these */
    int order;
};

#endif
