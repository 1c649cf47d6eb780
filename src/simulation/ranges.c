#include "src/simulation/ranges.h"

#include "src/simulation/criteria/indicator.h"
#include "src/simulation/mesh_fields.h"

#include <math.h>

double ranges_strongest_field(const struct simulation *simulation) {
    const struct totals *totals = &simulation->totals;
    double strongest = 0;
    for (int v = 0; v < simulation->mesh.variables; v++)
        if (physics_is_field(&simulation->settings->traits, v))
            strongest = fmax(strongest, fmax(totals->most[v], -totals->least[v]));
    return strongest;
}

double ranges_widest_velocity(const struct simulation *simulation) {
    double range = 0;
    for (int v = 0; v < simulation->mesh.variables; v++)
        if (simulation->settings->traits.variables[v].normal_to >= 0)
            range = fmax(range, simulation->totals.most[v] - simulation->totals.least[v]);
    return range;
}

static void widen_derived_ranges(struct simulation *simulation) {
    const struct settings *settings = simulation->settings;
    struct settings_fields fields = {0};
    for (int i = 0; i < settings->refine.derived.count; i++)
        if (indicator_needs_range(settings, settings->refine.derived.variable[i]))
            fields.variable[fields.count++] = settings->refine.derived.variable[i];
    if (fields.count == 0) return;
    struct settings_formula members[SETTINGS_MAX_FIELDS];
    double ends[SETTINGS_MAX_FIELDS][2], *range = simulation->problem->derived_range;
    mesh_fields_extremes(simulation, members, mesh_fields_list(settings, &fields, members), FIELD_SET_FINITE,
                         ends);
    for (int i = 0; i < fields.count; i++) {
        const double width = ends[i][0] + ends[i][1];
        if (isfinite(width)) range[fields.variable[i]] = fmax(range[fields.variable[i]], width);
    }
}

/* A component that is uniform, or zero, has only the other components to measure its jumps against. */
static void widen_field_ranges(const struct simulation *simulation, double *range) {
    for (int v = 0; v < simulation->mesh.variables; v++)
        if (physics_is_field(&simulation->settings->traits, v))
            range[v] = fmax(range[v], ranges_strongest_field(simulation));
}

void ranges_widen(struct simulation *simulation) {
    const struct totals *totals = &simulation->totals;
    double *range = simulation->problem->criterion.range;
    for (int v = 0; v < simulation->mesh.variables; v++)
        range[v] = fmax(range[v], totals->most[v] - totals->least[v]);
    widen_field_ranges(simulation, range);
    widen_derived_ranges(simulation);
}
