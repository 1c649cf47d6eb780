/* Ghost cells beyond the domain's boundaries. Nothing here is collective.
 *
 * A ghost cell is mapped into the domain along each axis whose boundary reflects or lets flow out. If an
 * inflow boundary remains, it takes the inflow state of the place that it reached; otherwise it copies that
 * cell. So corners depend neither on the order of the axes nor on which block asks. */
#ifndef FVAMR_AMR_GHOSTS_BOUNDARY_H
#define FVAMR_AMR_GHOSTS_BOUNDARY_H

#include "amr/callbacks.h"

/* Fills the cells of `box` that are outside the domain from those inside, which must reach at least as
 * deep or span the axis. Cells are numbered across the level. The sources act on inflow states for
 * `source_dt`. */
void boundary_fill(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level, double time,
                   double source_dt, const struct view *view, struct box box);

/* Likewise for the faces between those cells, up to FACE_GHOSTS deep. A wall mirrors them, and an outflow
 * repeats those along it. The others, and those beyond an inflow, are left as they are. */
void boundary_fill_faces(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level,
                         double time, const struct faces_view *faces, struct box cells);

/* Shows `visit` the first layer of inflow cells beside one slot of this rank's blocks, a batch at a time. */
typedef void inflow_visitor(void *context, const struct inflow *inflow);
void boundary_visit_inflow(const struct mesh *mesh, const struct amr_callbacks *callbacks, int level,
                           int slot, double time, inflow_visitor *visit, void *context);

/* Likewise beside the root level, but with the cells of the level that `inflow_level` names. */
void boundary_visit_fine_inflow(const struct mesh *mesh, const struct amr_callbacks *callbacks, double time,
                                inflow_visitor *visit, void *context);

/* Both, on every level, at the start, the middle and the end of a root step. */
void boundary_visit_step_inflow(const struct mesh *mesh, const struct amr_callbacks *callbacks, double start,
                                double end, inflow_visitor *visit, void *context);

#endif
