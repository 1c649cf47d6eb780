#include "amr/interlevel/face_field/prolong_faces.h"

#include <math.h>

/* The faces normal to one axis, with the offsets along it and along the two others. That of an unused axis is
 * 0. */
struct sheet {
    double *at;
    ptrdiff_t next, across[2];
};

static struct sheet sheet_at(const struct faces_view *faces, int axis, int i, int j, int k) {
    const struct view *view = &faces->along[axis];
    const ptrdiff_t next[3] = {1, view->row, faces->dimensions == 3 ? view->plane : 0};
    return (struct sheet){view_at(view, i, j, k),
                          next[axis],
                          {next[faces_axis_across(axis, 0)], next[faces_axis_across(axis, 1)]}};
}

/* A quarter of the MC slope; zero beside a NaN. */
static double child_offset(const double *face, ptrdiff_t next) {
    const double below = *face - face[-next], above = face[next] - *face;
    if (!((below > 0 && above > 0) || (below < 0 && above < 0))) return 0;
    return 0.5 * copysign(fmin(fmin(fabs(below), fabs(above)), 0.25 * fabs(below + above)), below);
}

static double *child_of(struct sheet sheet, int n) {
    return sheet.at + n % 2 * sheet.across[0] + n / 2 * sheet.across[1];
}

static double with_sign(int upper, double value) { return upper ? value : -value; }

static void split_outer_faces(const struct faces_view *coarse, const struct faces_view *fine,
                              struct box parents, int axis) {
    const struct box box = box_faces(parents, axis);
    FOR_EACH_CELL(box, i, j, k) {
        const struct sheet parent = sheet_at(coarse, axis, i, j, k),
                           children = sheet_at(fine, axis, 2 * i, 2 * j, 2 * k);
        const int position = (int[3]){i, j, k}[axis];
        if ((position == box.low[axis] || position == parents.high[axis]) && !isnan(*children.at)) continue;
        const double first = child_offset(parent.at, parent.across[0]),
                     second = child_offset(parent.at, parent.across[1]);
        for (int n = 0; n < 1 << (fine->dimensions - 1); n++)
            *child_of(children, n) = *parent.at + (with_sign(n % 2, first) + with_sign(n / 2, second));
    }
}

/* How the flux along one axis adds to the divergence of the children, if the inner faces take the mean of the
 * outer ones: its parts that are odd along each other axis, and along both. */
struct imbalance {
    double along[3], twist;
};

static struct imbalance find_imbalance(struct sheet sheet, int axis, double width) {
    double gain[4];
    for (int n = 0; n < 4; n++)
        gain[n] = (child_of(sheet, n)[2 * sheet.next] - *child_of(sheet, n)) / (8 * width);
    struct imbalance imbalance = {.twist = (gain[0] + gain[3]) - (gain[1] + gain[2])};
    imbalance.along[faces_axis_across(axis, 0)] = (gain[3] - gain[0]) + (gain[1] - gain[2]);
    imbalance.along[faces_axis_across(axis, 1)] = (gain[3] - gain[0]) - (gain[1] - gain[2]);
    return imbalance;
}

/* The least change to those means that evens the divergence out. A part that is odd along two axes is shared
 * between their faces. */
static void fill_inner_faces(const struct faces_view *fine, const double spacing[3], int i, int j, int k) {
    struct imbalance imbalances[3] = {0};
    for (int axis = 0; axis < fine->dimensions && axis < 3; axis++)
        imbalances[axis] = find_imbalance(sheet_at(fine, axis, i, j, k), axis, spacing[axis]);
    for (int axis = 0; axis < fine->dimensions && axis < 3; axis++) {
        const struct sheet sheet = sheet_at(fine, axis, i, j, k);
        const int other[2] = {faces_axis_across(axis, 0), faces_axis_across(axis, 1)};
        const double even = imbalances[other[0]].along[axis] + imbalances[other[1]].along[axis];
        double odd[2];
        for (int n = 0; n < 2; n++) {
            const double ratio = spacing[axis] / spacing[other[n]];
            odd[n] = fine->dimensions == 3 ? imbalances[other[!n]].twist / (1 + ratio * ratio) : 0;
        }
        for (int n = 0; n < 1 << (fine->dimensions - 1); n++) {
            double *lower = child_of(sheet, n);
            lower[sheet.next] =
                0.5 * (lower[0] + lower[2 * sheet.next]) +
                spacing[axis] * (even + (with_sign(n % 2, odd[0]) + with_sign(n / 2, odd[1])));
        }
    }
}

void prolong_faces(const struct faces_view *coarse, const struct faces_view *fine, struct box block,
                   const double spacing[3]) {
    const struct box parents = box_coarsen(block);
    for (int axis = 0; axis < fine->dimensions && axis < 3; axis++)
        split_outer_faces(coarse, fine, parents, axis);
    FOR_EACH_CELL(parents, i, j, k) fill_inner_faces(fine, spacing, 2 * i, 2 * j, 2 * k);
}
