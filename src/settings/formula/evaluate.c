/* Runs a program. */
#include "src/settings/formula/steps.h"

#include <string.h>

static const double *supplied(const struct step *step, const struct formula_points *points) {
    const struct formula_rows *rows = (const struct formula_rows *)((const char *)points + step->input);
    return rows->at + (size_t)step->node.index * rows->stride;
}

static double call(struct callee callee, double a, double b) {
    return callee.of_one ? callee.of_one(a) : callee.of_two(a, b);
}

static inline double number_of(const struct program *program, const struct step *step,
                               const struct formula_points *point) {
    const struct node *node = &step->node;
    const double *numbers = program->numbers;
    if (step->input) return *supplied(step, point);
    if (step->table) {
        double power;
        program->arithmetic->raise(step->table, &numbers[node->operand[0]], 1, &power);
        return power;
    }
    if (node->kind == NODE_OPERATION)
        return program->arithmetic->on_numbers[node->index](
            numbers[node->operand[0]], numbers[node->operand[1]], numbers[node->operand[2]]);
    if (node->kind == NODE_CALL)
        return call(node->callee, numbers[node->operand[0]], numbers[node->operand[1]]);
    if (node->kind == NODE_WIDTH) return point->spacing[node->index];
    if (node->kind == NODE_ORDER) return point->order;
    return node->kind == NODE_TIME ? point->time : node->number;
}

static void update_uniform_steps(struct program *program, const struct formula_points *points) {
    bool same = program->is_ready && program->time == points->time && program->order == points->order;
    for (int axis = 0; axis < 3; axis++) same = same && program->spacing[axis] == points->spacing[axis];
    if (same) return;
    program->is_ready = true;
    program->time = points->time;
    program->order = points->order;
    memcpy(program->spacing, points->spacing, sizeof program->spacing);
    for (int s = 0; s < program->uniform_count; s++) {
        program->numbers[s] = number_of(program, &program->steps[s], points);
        for (int i = 0; i < OPERAND_COPIES; i++) program->steps[s].scratch[i] = program->numbers[s];
    }
}

void program_run_once(struct program *program, const struct formula_points *point, double *values,
                      size_t stride) {
    update_uniform_steps(program, point);
    for (int s = program->uniform_count; s < program->count; s++)
        program->numbers[s] = number_of(program, &program->steps[s], point);
    for (int n = 0; n < program->results.count; n++)
        values[(size_t)n * stride] = program->numbers[program->results.nodes[n]];
}

static void compute_row(const struct program *program, const struct node *node, ptrdiff_t count,
                        double *row) {
    const struct operand of[3] = {program->rows[node->operand[0]], program->rows[node->operand[1]],
                                  program->rows[node->operand[2]]};
    if (node->kind == NODE_OPERATION) {
        program->arithmetic->on_rows[node->index](of, count, row);
        return;
    }
    const struct operand b = of[!node->callee.of_one];
    for (ptrdiff_t i = 0; i < count; i++)
        row[i] = call(node->callee, of[0].at[i & of[0].mask], b.at[i & b.mask]);
}

static void copy_row(struct operand from, ptrdiff_t count, double *restrict to) {
    const double first = *from.at;
    if (from.mask)
        memcpy(to, from.at, (size_t)count * sizeof *to);
    else
        for (ptrdiff_t i = 0; i < count; i++) to[i] = first;
}

void program_run(struct program *program, const struct formula_points *points, double *values,
                 size_t stride) {
    update_uniform_steps(program, points);
    for (size_t first = 0; first < points->count; first += PROGRAM_ROW, values += PROGRAM_ROW) {
        const ptrdiff_t count =
            points->count - first < PROGRAM_ROW ? (ptrdiff_t)(points->count - first) : PROGRAM_ROW;
        for (int s = program->uniform_count; s < program->count; s++) {
            const struct step *step = &program->steps[s];
            double *row = step->result < 0 ? step->scratch : values + (size_t)step->result * stride;
            if (step->input || step->result >= 0)
                program->rows[s].at = step->input ? supplied(step, points) + first : row;
            if (step->table)
                program->arithmetic->raise(step->table, program->rows[step->node.operand[0]].at, count, row);
            else if (!step->input)
                compute_row(program, &step->node, count, row);
        }
        for (int n = 0; n < program->results.count; n++) {
            const struct operand result = program->rows[program->results.nodes[n]];
            if (result.at != values + (size_t)n * stride)
                copy_row(result, count, values + (size_t)n * stride);
        }
    }
}
