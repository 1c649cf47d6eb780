/* The [output] and [probes] sections. */
#include "src/settings/keys/reader.h"

#include "amr/support/memory.h"
#include "io/support/text.h"
#include "src/settings/path.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* File names end at 255 bytes, and that of an image adds a variable and a number to the run's name. */
enum { MAX_NAME_BYTES = 200, MAX_DIRECTORY_BYTES = 3000 };

/* Takes the value over. It is written out in full, since settings.ini has another name and may be run
 * from another folder. */
static const char *settle_text(struct entry *entry, char *value) {
    entry_set_value(entry, value);
    entry->automatic = false;
    free(value);
    return entry->value;
}

bool read_output_name(struct reader *reader) {
    if (reader->entry->automatic) settle_text(reader->entry, path_stem(reader->settings->store->path));
    const char *name = reader->settings->output.name = reader->entry->value;
    for (const unsigned char *at = (const unsigned char *)name; *at; at++)
        if (*at == '/' || *at < ' ')
            return reader_refuse(reader,
                                 "a name cannot hold a slash or a control character; give another, and put "
                                 "folders in output.directory");
    if (strspn(name, ".") == strlen(name) || strlen(name) > MAX_NAME_BYTES)
        return reader_refuse(reader, "'%.80s' cannot name files; give a name of 1 to %d bytes, not only dots",
                             name, MAX_NAME_BYTES);
    return true;
}

void settings_set_directory(struct settings *settings, const char *directory) {
    settings->output.directory =
        settle_text(store_find(settings->store, "output.directory"), path_absolute(directory));
}

bool read_directory(struct reader *reader) {
    struct settings *settings = reader->settings;
    if (reader->entry->automatic) settle_text(reader->entry, text_format("out/%s", settings->output.name));
    settings_set_directory(settings, reader->entry->value);
    settings->output.directory_overridden = reader->entry->origin == FROM_COMMAND_LINE;
    return strlen(settings->output.directory) <= MAX_DIRECTORY_BYTES ||
           reader_refuse(reader, "the path is longer than %d bytes; choose a shorter one",
                         MAX_DIRECTORY_BYTES);
}

bool read_output_interval(struct reader *reader) {
    reader->settings->output.snapshots = !reader_is(reader, "none");
    if (!reader->entry->automatic) return read_number(reader);
    reader->settings->output.interval = INFINITY;
    entry_set_note(reader->entry, memory_copy_text(reader->key->automatic));
    return true;
}

bool read_output_fields(struct reader *reader) {
    struct settings_fields *fields = &reader->settings->output.fields;
    if (!reader_fields(reader, fields)) return false;
    if (reader->entry->automatic)
        return (!reader->settings->self_gravity.on ||
                reader_add_built_in(reader, "gravitational_potential", fields)) &&
               (!reader->settings->traits.adapts_order || reader_add_built_in(reader, "order", fields));
    return fields->count > 0 ||
           reader_refuse(reader, "a snapshot needs a variable; for no snapshots set output.interval = none");
}

bool read_precision(struct reader *reader) {
    int index;
    if (reader_is(reader, "float") || reader_is(reader, "float32")) entry_set_value(reader->entry, "single");
    if (reader_is(reader, "float64")) entry_set_value(reader->entry, "double");
    if (!reader_choice(reader, &index)) return false;
    reader->settings->output.precision = (enum settings_precision)index;
    return true;
}

bool read_image_log(struct reader *reader) {
    struct settings_fields fields;
    bool all;
    if (reader_boolean(reader->entry->plain, &all)) entry_set_value(reader->entry, all ? "all" : "none");
    if (!reader_fields(reader, &fields)) return false;
    for (int i = 0; i < fields.count; i++) reader->settings->output.image_log[fields.variable[i]] = true;
    return true;
}

bool reader_pair(struct reader *reader, char *const *pair, struct settings_range *range) {
    *range = (struct settings_range){.fixed = strcmp(pair[0], "auto") != 0 || strcmp(pair[1], "auto") != 0};
    if (!range->fixed) return true;
    if (!reader_constant(reader, pair[0], &range->low) || !reader_constant(reader, pair[1], &range->high))
        return false;
    return range->low < range->high ||
           reader_refuse(reader, "%g is not below %g; give the low end and then the high end", range->low,
                         range->high);
}

bool read_image_range(struct reader *reader) {
    if (reader->entry->automatic) return true;
    struct settings *settings = reader->settings;
    const struct settings_fields *images = &settings->output.images;
    int pairs = reader->list.count / 2;
    if (reader->list.count % 2 != 0 || (pairs != 1 && pairs != images->count && images->count > 0))
        return reader_refuse_count(reader, "a low and a high end, or such a pair for each of output.images");
    struct settings_range ranges[VALUE_MAX_ITEMS / 2] = {{0}};
    for (int i = 0; i < pairs; i++)
        if (!reader_pair(reader, &reader->list.items[2 * i], &ranges[i])) return false;
    for (int i = 0; i < images->count; i++) {
        int variable = images->variable[i];
        struct settings_range range = settings->output.image_range[variable] = ranges[pairs == 1 ? 0 : i];
        if (range.fixed && range.low <= 0 && settings->output.image_log[variable])
            return reader_refuse(
                reader, "%s is on a logarithmic scale, which cannot reach %g; give a low end above 0",
                settings->fields[variable].name, range.low);
    }
    return true;
}

bool read_image_slice(struct reader *reader) {
    struct settings *settings = reader->settings;
    bool automatic = reader->entry->automatic;
    settings->output.image_slice.axis = 2;
    if (settings->grid.dimensions < 3)
        return automatic || reader_refuse(reader, "only a 3D mesh is sliced; remove the key");

    return reader_plane(reader, automatic ? "z" : reader->entry->plain, &settings->output.image_slice.axis,
                        &settings->output.image_slice.position);
}

bool reader_check_label(struct reader *reader, const char *thing, int longest) {
    const char *name = reader_last_part(reader->entry->key);
    const size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_");
    return (!name[length] && length <= (size_t)longest) ||
           reader_refuse(reader, "%s's name has up to %d of a-z, 0-9 and '_'; rename it", thing, longest);
}

bool read_probe(struct reader *reader) {
    struct settings *settings = reader->settings;
    struct settings_probe probe = {.name = strchr(reader->entry->key, '.') + 1};
    if (!reader_check_label(reader, "a probe", FORMULA_MAX_NAME_LENGTH)) return false;
    if (settings->probe_count == SETTINGS_MAX_PROBES)
        return reader_refuse(reader, "the limit is %d probes; use fewer", SETTINGS_MAX_PROBES);
    if (!reader_point(reader, probe.position)) return false;
    for (int axis = 0; axis < settings->grid.dimensions; axis++)
        if (!reader_in_domain(reader, axis, probe.position[axis])) return false;
    settings->probes = memory_resize(settings->probes, (size_t)settings->probe_count + 1, sizeof probe);
    settings->probes[settings->probe_count++] = probe;
    return true;
}
