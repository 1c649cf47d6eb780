/* The part of the graph that some results need, as a list of steps. Each step works through a whole row of
 * points before the next begins, so the cost of interpreting it is spread over the row. */
#ifndef FVAMR_SETTINGS_FORMULA_PROGRAM_H
#define FVAMR_SETTINGS_FORMULA_PROGRAM_H

#include "src/settings/formula/graph.h"

struct node_list {
    int count;
    int *nodes;
};

void node_list_append(struct node_list *list, int node);

/* What the caller supplies, beyond place and state. */
struct program_inputs {
    struct node_list derivatives, steady;
    bool own_times;
};

/* It copies what it needs. */
struct program *program_create(const struct graph *graph, struct node_list results,
                               struct program_inputs inputs);
void program_destroy(struct program *program);

/* As formula_group_evaluate_rows. The second is quicker for a single point. */
void program_run(struct program *program, const struct formula_points *points, double *values, size_t stride);
void program_run_once(struct program *program, const struct formula_points *point, double *values,
                      size_t stride);

#endif
