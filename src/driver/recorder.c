#include "src/driver/recorder.h"

#include "amr/support/memory.h"
#include "io/images/image.h"
#include "io/support/text.h"
#include "src/driver/extracts.h"
#include "src/driver/restart.h"
#include "src/driver/warnings.h"
#include "src/simulation/mesh_fields.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static struct stamp now(const struct recorder *recorder) {
    const struct progress *progress = stepper_progress(recorder->simulation->stepper);
    return (struct stamp){progress->steps, progress->time};
}

static void convert(void *context, const double *state, double *primitives) {
    const struct recorder *recorder = context;
    problem_primitives(recorder->simulation->problem, state, primitives);
}

static void exact_of_block(void *context, int level, const struct block *block, double *primitives) {
    const struct recorder *recorder = context;
    exact_primitives(recorder->simulation->exact, (struct place){level, block->position, now(recorder).time},
                     primitives);
}

static void derive(void *context, int level, int64_t local, double *primitives) {
    const struct recorder *recorder = context;
    const struct mesh *mesh = &recorder->simulation->mesh;
    const size_t count = (size_t)(recorder->options.content.primitive_count - mesh->variables);
    memcpy(primitives + mesh_state_size(mesh),
           mesh_fields_of_block(recorder->simulation, recorder->set, level, local),
           count * grid_block_cells(&mesh->tree.grid) * sizeof(double));
}

static const double *drawn_in_leaf(void *context, int level, int64_t local) {
    const struct recorder *recorder = context;
    return mesh_fields_of_block(recorder->simulation, recorder->set, level, local);
}

static const double *exact_in_leaf(void *context, int level, int64_t local) {
    const struct recorder *recorder = context;
    const struct mesh *mesh = &recorder->simulation->mesh;
    exact_of_block(context, level, &mesh->levels[level].blocks[local], recorder->exact);
    return recorder->exact + (size_t)recorder->drawn * grid_block_cells(&mesh->tree.grid);
}

static struct snapshot_content describe_content(struct recorder *recorder) {
    const struct settings *settings = recorder->simulation->settings;
    int variables = settings->traits.variable_count, count = variables;
    for (int v = 0; v < variables; v++) {
        recorder->primitives[v] = settings->traits.variables[v].primitive;
        recorder->exact_names[v] = text_format("exact_%s", recorder->primitives[v]);
    }
    for (int i = 0; i < settings->output.fields.count; i++) {
        const int field = recorder->fields[i] = settings->output.fields.variable[i];
        if (field < variables) continue;
        recorder->derived[count - variables] = settings->fields[field];
        recorder->primitives[count] = settings->fields[field].name;
        recorder->fields[i] = count++;
    }
    return (struct snapshot_content){.version = command_line_version(),
                                     .settings = recorder->settings_text,
                                     .primitive_count = count,
                                     .primitives = recorder->primitives,
                                     .convert = convert,
                                     .derive = count > variables ? derive : NULL,
                                     .context = recorder,
                                     .field_count = settings->output.fields.count,
                                     .fields = recorder->fields,
                                     .single_precision = settings->output.precision == SETTINGS_SINGLE,
                                     .compress = settings->output.compress,
                                     .has_magnetic_field = settings->traits.magnetic != 0,
                                     .exact_count = recorder->simulation->exact ? variables : 0,
                                     .exact_names = (const char *const *)recorder->exact_names,
                                     .exact = exact_of_block};
}

bool recorder_begin(struct recorder *recorder, struct simulation *simulation, struct output *output,
                    const struct command_line *line, const struct checkpoint *from, struct failure *failure) {
    const struct settings *settings = simulation->settings;
    *recorder = (struct recorder){.simulation = simulation,
                                  .output = output,
                                  .settings_text = settings_text(settings),
                                  .extracts = extracts_describe(settings),
                                  .snapshot_step = -1,
                                  .checkpoint_step = from->path ? from->stamp.step : -1};
    history_row_fill(&recorder->row, simulation);
    for (int i = 0; i < settings->output.images.count; i++)
        recorder->images[i] = settings->fields[settings->output.images.variable[i]].name;
    recorder->options = (struct output_options){.name = settings->output.name,
                                                .run_file = line->file,
                                                .overwrite = line->overwrite,
                                                .keep = settings->checkpoint.keep,
                                                .column_count = recorder->row.count,
                                                .columns = (const char *const *)recorder->row.names,
                                                .image_count = settings->output.images.count,
                                                .images = recorder->images,
                                                .extract_count = settings->extract_count,
                                                .extracts = recorder->extracts,
                                                .content = describe_content(recorder)};
    return output_begin(output, &recorder->options, from, failure);
}

bool recorder_history(struct recorder *recorder, struct failure *failure) {
    double start = MPI_Wtime();
    simulation_update_totals(recorder->simulation);
    history_row_fill(&recorder->row, recorder->simulation);
    bool written = simulation_check(recorder->simulation, failure) &&
                   output_history(recorder->output, recorder->row.values, failure);
    recorder->history_seconds += MPI_Wtime() - start;
    return written;
}

static bool draw(struct recorder *recorder, int variable, struct failure *failure) {
    struct simulation *simulation = recorder->simulation;
    const struct settings *settings = simulation->settings;
    struct settings_range range = settings->output.image_range[variable];
    struct image_field field = {
        .name = settings->fields[variable].name,
        .time = now(recorder).time,
        .values = drawn_in_leaf,
        .exact = simulation->exact && variable < simulation->mesh.variables ? exact_in_leaf : NULL,
        .context = recorder};
    struct image_options options = {.log_scale = settings->output.image_log[variable],
                                    .fixed_range = range.fixed,
                                    .range = {range.low, range.high},
                                    .slice_axis = settings->output.image_slice.axis,
                                    .fixed_slice = settings->grid.dimensions == 3,
                                    .slice = settings->output.image_slice.position,
                                    .block_outlines = settings->output.image_blocks,
                                    .size = settings->output.image_size};
    char *path = output_image_path(recorder->output, field.name);
    recorder->drawn = variable;
    recorder->set = mesh_fields_begin(simulation, &settings->fields[variable], 1, 0);
    recorder->exact = memory_doubles(mesh_state_size(&simulation->mesh));
    bool written = image_write(path, &simulation->mesh, &field, &options, failure);
    free(recorder->exact);
    field_set_destroy(recorder->set);
    free(path);
    return written;
}

bool recorder_snapshot(struct recorder *recorder, bool scheduled, struct failure *failure) {
    const struct settings *settings = recorder->simulation->settings;
    if (!settings->output.snapshots || recorder->snapshot_step == now(recorder).step) return true;
    recorder->snapshot_step = now(recorder).step;
    warnings_check_precision(recorder->simulation, recorder->beyond_precision);
    double start = MPI_Wtime();
    const int derived = recorder->options.content.primitive_count - settings->traits.variable_count;
    recorder->set =
        derived > 0 ? mesh_fields_begin(recorder->simulation, recorder->derived, derived, 0) : NULL;
    bool written =
        output_snapshot(recorder->output, &recorder->simulation->mesh, now(recorder), scheduled, failure);
    field_set_destroy(recorder->set);
    for (int i = 0; written && i < settings->output.images.count; i++)
        written = draw(recorder, settings->output.images.variable[i], failure);
    double seconds = MPI_Wtime() - start;
    recorder->snapshot_seconds += seconds;
    recorder->longest_snapshot = fmax(recorder->longest_snapshot, seconds);
    return written;
}

bool recorder_extract(struct recorder *recorder, int index, bool scheduled, struct failure *failure) {
    const double start = MPI_Wtime();
    const bool written =
        extracts_write(recorder->simulation, &recorder->simulation->settings->extracts[index],
                       recorder->output, &recorder->extracts[index], &recorder->options.content, failure);
    if (written && scheduled) output_count_extract(recorder->output, &recorder->extracts[index]);
    const double seconds = MPI_Wtime() - start;
    recorder->snapshot_seconds += seconds;
    recorder->longest_extract[index] = fmax(recorder->longest_extract[index], seconds);
    return written;
}

bool recorder_checkpoint(struct recorder *recorder, struct failure *failure) {
    if (recorder->options.keep == 0 || recorder->checkpoint_step == now(recorder).step) return true;
    recorder->checkpoint_step = now(recorder).step;
    double start = MPI_Wtime();
    struct values values = restart_values(recorder->simulation);
    bool written =
        output_checkpoint(recorder->output, &recorder->simulation->mesh, now(recorder), &values, failure);
    values_free(&values);
    double seconds = MPI_Wtime() - start;
    recorder->checkpoint_seconds += seconds;
    recorder->longest_checkpoint = fmax(recorder->longest_checkpoint, seconds);
    return written;
}

void recorder_free(struct recorder *recorder) {
    history_row_free(&recorder->row);
    extracts_free(recorder->extracts, recorder->options.extract_count);
    free(recorder->settings_text);
    for (int v = 0; v < PHYSICS_MAX_VARIABLES; v++) free(recorder->exact_names[v]);
    *recorder = (struct recorder){0};
}
