/* The group /VTKHDF of a snapshot: an OverlappingAMR for ParaView, whose arrays are views of the root's. */
#include "io/hdf5/snapshot_parts.h"

#include "io/hdf5/batch.h"
#include "io/support/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct shape triple = {1, {3}};

static void describe_cell_range(const struct tree *tree, int level, int64_t index, void *row) {
    int32_t(*range)[2] = row;
    int position[3];
    tree_position(tree, level, index, position);
    for (int axis = 0; axis < 3; axis++) {
        range[axis][0] = position[axis] * tree->grid.block[axis];
        range[axis][1] = range[axis][0] + tree->grid.block[axis] - 1;
    }
}

static hsize_t level_cells(const struct tree *tree, int level) {
    return (hsize_t)tree_count(tree, level) * grid_block_cells(&tree->grid);
}

/* Lets what is selected in a view show an array's cells on one level. */
static void map(const struct snapshot *snapshot, hid_t properties, hid_t view, const struct cell_array *array,
                int level) {
    const struct hdf5_file *file = &snapshot->file;
    const struct tree *tree = &snapshot->mesh->tree;
    char source_name[FLASH_NAME_SIZE + 1];
    snprintf(source_name, sizeof source_name, "/%s", array->flash_name);
    hid_t source =
        hdf5_select_rows(file, array->dataset, batch_first_row(tree, level), tree_count(tree, level));
    hdf5_check(file, H5Pset_virtual(properties, view, ".", source_name, source));
    H5Sclose(source);
}

static void write_view(const struct snapshot *snapshot, hid_t group, const struct cell_array *array,
                       int level) {
    const struct hdf5_file *file = &snapshot->file;
    struct shape shape = {1, {level_cells(&snapshot->mesh->tree, level)}};
    hid_t view = hdf5_space(file, shape), properties = hdf5_dataset_properties(file);
    map(snapshot, properties, view, array, level);
    hdf5_check(file, H5Dclose(hdf5_dataset(file, group, array->vtk_name, array->type, shape, properties)));
    H5Sclose(view);
}

/* The fields NAME_x, NAME_y and NAME_z. One that the equations lack is NULL, and reads as 0. */
struct vector {
    char *name;
    hid_t type;
    const struct cell_array *components[3];
};

static const struct cell_array *find_array(const struct snapshot *snapshot, const char *name) {
    for (int array = 0; array <= snapshot->fields; array++)
        if (strcmp(snapshot->arrays[array].vtk_name, name) == 0) return &snapshot->arrays[array];
    return NULL;
}

static bool is_primitive(const struct snapshot_content *content, const char *name) {
    for (int primitive = 0; primitive < content->primitive_count; primitive++)
        if (strcmp(content->primitives[primitive], name) == 0) return true;
    return false;
}

/* Whether a field is the first of a vector, none of whose components is left out of the file. The caller
 * frees the name in any case. */
static bool find_vector(const struct snapshot *snapshot, int field, struct vector *vector) {
    const char *first = snapshot->arrays[field].vtk_name;
    *vector = (struct vector){.type = snapshot->arrays[field].type};
    if (strlen(first) <= 2 || !text_ends_with(first, "_x")) return false;
    vector->name = text_format("%.*s", (int)strlen(first) - 2, first);
    bool whole = !find_array(snapshot, vector->name);
    for (int axis = 0; axis < 3; axis++) {
        char *name = text_format("%s_%c", vector->name, "xyz"[axis]);
        vector->components[axis] = find_array(snapshot, name);
        bool exists = axis < snapshot->mesh->tree.grid.dimensions || is_primitive(snapshot->content, name);
        if (exists && !vector->components[axis]) whole = false;
        free(name);
    }
    return whole;
}

static void write_vector_view(const struct snapshot *snapshot, hid_t group, const struct vector *vector,
                              int level) {
    const struct hdf5_file *file = &snapshot->file;
    struct shape shape = {2, {level_cells(&snapshot->mesh->tree, level), 3}};
    hid_t view = hdf5_space(file, shape), properties = hdf5_dataset_properties(file);
    for (int axis = 0; axis < 3; axis++) {
        if (!vector->components[axis]) continue;
        const hsize_t start[2] = {0, (hsize_t)axis}, column[2] = {shape.sizes[0], 1};
        hdf5_check(file, H5Sselect_hyperslab(view, H5S_SELECT_SET, start, NULL, column, NULL));
        map(snapshot, properties, view, vector->components[axis], level);
    }
    hdf5_check(file, H5Pset_fill_value(properties, H5T_NATIVE_DOUBLE, &(double){0}));
    hdf5_check(file, H5Dclose(hdf5_dataset(file, group, vector->name, vector->type, shape, properties)));
    H5Sclose(view);
}

/* ParaView rejects flat boxes, so on unused axes every level is as thick as a root cell is wide. */
static void write_spacing(const struct hdf5_file *file, hid_t group, const struct grid *grid, int level) {
    double spacing[3], root[3];
    grid_spacing(grid, level, spacing);
    grid_spacing(grid, 0, root);
    for (int axis = grid->dimensions; axis < 3; axis++) spacing[axis] = root[0];
    hdf5_attribute(file, group, "Spacing", H5T_NATIVE_DOUBLE, triple, spacing);
}

static void write_level(struct snapshot *snapshot, hid_t parent, int level) {
    const struct hdf5_file *file = &snapshot->file;
    char name[32];
    snprintf(name, sizeof name, "Level%d", level);
    hid_t group = hdf5_group(file, parent, name);
    write_spacing(file, group, &snapshot->mesh->tree.grid, level);
    snapshot_write_blocks(snapshot, group, "AMRBox", H5T_NATIVE_INT32, (struct shape){2, {0, 6}}, level,
                          level, describe_cell_range);
    hid_t cells = hdf5_group(file, group, "CellData");
    for (int array = 0; array <= snapshot->fields; array++)
        write_view(snapshot, cells, &snapshot->arrays[array], level);
    for (int field = 0; field < snapshot->fields; field++) {
        struct vector vector;
        if (find_vector(snapshot, field, &vector)) write_vector_view(snapshot, cells, &vector, level);
        free(vector.name);
    }
    H5Gclose(cells);
    H5Gclose(hdf5_group(file, group, "PointData"));
    H5Gclose(hdf5_group(file, group, "FieldData"));
    H5Gclose(group);
}

void snapshot_write_vtk(struct snapshot *snapshot) {
    const struct hdf5_file *file = &snapshot->file;
    const struct tree *tree = &snapshot->mesh->tree;
    hid_t group = hdf5_group(file, file->file, "VTKHDF");
    hdf5_attribute(file, group, "Version", H5T_NATIVE_INT32, (struct shape){1, {2}}, (int32_t[]){1, 0});
    hdf5_text_attribute(file, group, "Type", "OverlappingAMR");
    hdf5_attribute(file, group, "Origin", H5T_NATIVE_DOUBLE, triple, tree->grid.lower);
    hdf5_text_attribute(file, group, "GridDescription", "XYZ");
    for (int level = 0; level < tree_levels(tree); level++) write_level(snapshot, group, level);
    H5Gclose(group);
}
