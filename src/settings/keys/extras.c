/* The keys of gravity and passive scalars, and those that name the user's own files. */
#include "src/settings/keys/reader.h"

#include "amr/support/memory.h"
#include "io/support/text.h"
#include "src/settings/path.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool read_gravity(struct reader *reader) {
    const struct formula *formula = reader_compile(reader, reader->entry->plain, NAMES_NO_MORE);
    reader->gravity[reader->index] = formula;
    if (!formula) return false;
    double value = 1;
    if (formula_is_constant(formula) && !reader_constant(reader, reader->entry->plain, &value)) return false;
    reader->feels_gravity |= value != 0;
    reader->settings->physics.gravity |= value != 0;
    return true;
}

bool read_potential(struct reader *reader) {
    if (reader_is(reader, "none")) return true;
    const struct formula *formula = reader->settings->potential =
        reader_compile(reader, reader->entry->plain, NAMES_NO_MORE);
    reader->settings->physics.gravity = true;
    return formula &&
           (!formula_is_constant(formula) || reader_constant(reader, reader->entry->plain, &(double){0}));
}

static bool imply_isothermal_pressure(struct reader *reader) {
    if (!reader_is(reader, "none"))
        return reader_refuse(
            reader, "an isothermal gas has physics.sound_speed^2 times its density; remove this key");
    if (!reader->equilibrium[0]) return true;
    const double sound =
        physics_value_find(&reader->settings->physics.values, "sound_speed")->list.numbers[0];
    char *text = text_format("%.17g * (%s)", sound * sound,
                             store_find(reader->settings->store, "equilibrium.density")->plain);
    reader->equilibrium[1] = reader_compile(reader, text, NAMES_NO_MORE);
    free(text);
    return reader->equilibrium[1] != NULL;
}

/* The density is read first. */
bool read_equilibrium(struct reader *reader) {
    const bool is_pressure = text_ends_with(reader->entry->key, "pressure");
    const struct formula **formula = &reader->equilibrium[is_pressure];
    if (is_pressure && strcmp(reader->settings->physics.eos, "isothermal") == 0)
        return imply_isothermal_pressure(reader);
    if (!reader_is(reader, "none")) {
        if (reader->settings->self_gravity.on)
            return reader_refuse(
                reader, "an equilibrium cannot be kept with physics.self_gravity, whose field changes with "
                        "the mesh; give that gas under [initial] instead");
        *formula = reader_compile(reader, reader->entry->plain, NAMES_NO_MORE);
        if (!*formula) return false;
        if (formula_depends_on_time(*formula))
            return reader_refuse(reader,
                                 "an equilibrium cannot vary with time; give a formula in x, y and z");
    }
    reader->settings->physics.equilibrium = *formula != NULL;
    if (!is_pressure || !*formula == !reader->equilibrium[0]) return true;
    if (!*formula) reader->entry = store_find(reader->settings->store, "equilibrium.density");
    return reader_refuse(reader,
                         "an equilibrium needs its %s too; add that under [equilibrium], or remove this",
                         *formula ? "density" : "pressure");
}

static bool is_listed(const char *words, const char *name) {
    char *padded = text_format(" %s ", name);
    bool listed = strstr(words, padded) != NULL;
    free(padded);
    return listed;
}

/* What already goes by that name, or NULL. Only a scalar is named in the history. */
static const char *find_clash(const char *name, bool in_history) {
    static const char *const taken[][2] = {
        {" x y z t r pi gamma max_level outflow reflect inflow periodic ", "a name in formulas"},
        {" file samples all auto none ", "a word of the run file"},
        {" dens velx vely velz pres coordinates covered gid fvamr level ", "a name in snapshots"}};
    for (size_t i = 0; i < sizeof taken / sizeof *taken; i++)
        if (is_listed(taken[i][0], name)) return taken[i][1];
    if (text_starts_with(name, "exact_")) return "the exact solution's columns, which start so";
    if (!in_history) return NULL;
    if (is_listed(" density velocity_x velocity_y velocity_z pressure ", name))
        return "a variable of the gas";
    if (is_listed(
            " step time dt mass momentum_x momentum_y momentum_z energy leaf_cells total_variation min max ",
            name))
        return "a name in the history";
    if (text_ends_with(name, "_min") || text_ends_with(name, "_max") || text_ends_with(name, "_mass"))
        return "the history's columns, which end so";
    return NULL;
}

bool reader_check_name(struct reader *reader, const char *name, const char *thing) {
    const size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_");
    if (name[length] || !islower((unsigned char)*name) || length > PHYSICS_MAX_SCALAR_NAME)
        return reader_refuse(reader,
                             "'%.80s' cannot name a %s; give up to %d of a-z, 0-9 and '_', a letter first",
                             name, thing, PHYSICS_MAX_SCALAR_NAME);
    const char *clash = find_clash(name, strcmp(thing, "scalar") == 0);
    return !clash || reader_refuse(reader, "'%s' clashes with %s; rename it", name, clash);
}

static bool add_scalar(struct reader *reader, const char *name) {
    struct physics_options *physics = &reader->settings->physics;
    if (!reader_check_name(reader, name, "scalar")) return false;
    for (int i = 0; i < physics->scalar_count; i++)
        if (strcmp(name, physics->scalars[i]) == 0)
            return reader_refuse(reader, "'%s' is listed twice; remove one", name);
    if (physics->scalar_count == PHYSICS_MAX_SCALARS)
        return reader_refuse(reader, "the limit is %d scalars; use fewer", PHYSICS_MAX_SCALARS);
    memcpy(physics->scalars[physics->scalar_count++], name, strlen(name) + 1);
    return true;
}

bool read_scalars(struct reader *reader) {
    if (reader_is(reader, "none")) return true;
    for (int i = 0; i < reader->list.count; i++)
        if (!add_scalar(reader, reader->list.items[i])) return false;
    return true;
}

/* The path is written out in full, since settings.ini and checkpoints lie in another folder. */
bool read_path(struct reader *reader) {
    struct entry *entry = reader->entry;
    if (reader_is(reader, "none")) return true;
    const char *run_file = reader->settings->store->path, *slash = strrchr(run_file, '/');
    bool beside =
        entry->origin == FROM_FILE && slash && *entry->value != '/' && strncmp(entry->value, "~/", 2) != 0;
    char *joined = text_format("%.*s%s", beside ? (int)(slash + 1 - run_file) : 0, run_file, entry->value);
    char *path = path_absolute(joined);
    entry_set_value(entry, path);
    free(path);
    free(joined);
    *(const char **)((char *)reader->settings + reader->key->offset) = entry->value;
    return true;
}

bool settings_constant(const struct settings *settings, const char *name, double *value) {
    char *plain = value_plain(name);
    bool found = formula_scope_constant(settings->store->scope, plain, value);
    free(plain);
    return found;
}

void settings_note(const struct settings *settings, const char *key, const char *note) {
    entry_set_note(store_find(settings->store, key), memory_copy_text(note));
}
