/* The names that formulas may use, and the order in which they get their values: each when it is first
 * needed. */
#include "src/settings/keys/reader.h"

#include "amr/support/memory.h"
#include "io/support/text.h"
#include "src/settings/spelling.h"

#include <stdlib.h>
#include <string.h>

/* A misspelt override of a definition would otherwise add a name and change nothing. */
static bool check_used(struct reader *reader) {
    const struct entry *definition = reader->entry;
    if (definition->origin != FROM_COMMAND_LINE || definition->line > 0) return true;
    struct spelling spelling = {.typed = reader_last_part(definition->key)};
    for (const struct entry *entry = reader->settings->store->entries; entry; entry = entry->next) {
        if (formula_mentions(entry->plain, spelling.typed)) return true;
        if (text_starts_with(entry->key, "define.") && entry != definition)
            spelling_consider(&spelling, reader_last_part(entry->key));
    }
    return reader_refuse(reader, "the run neither defines nor uses this name; %s",
                         spelling.candidates[0] ? spelling_advice(&spelling) : "remove it");
}

/* No run file could ever define these two. Any later key must give way to one that does. */
enum formula_owner owner_of_key(const struct key *key) {
    const char *name = reader_last_part(key->name);
    return strcmp(name, "gamma") == 0 || strcmp(name, "max_level") == 0 ? FORMULA_RESERVED : FORMULA_BUILT_IN;
}

static bool declare_entry(struct reader *reader) {
    struct formula_error error;
    return formula_scope_declare(reader->settings->store->scope, reader_last_part(reader->entry->key),
                                 FORMULA_OWN, &error) ||
           reader_refuse(reader, "%s", error.reason);
}

bool declare_names(struct reader *reader) {
    struct settings_store *store = reader->settings->store;
    declare_boundary_kinds(store);
    declare_function_argument(reader);
    FOR_EACH_KEY (key, &store->keys)
        if (key->flags & KEY_IN_FORMULAS)
            formula_scope_declare(store->scope, reader_last_part(key->name), owner_of_key(key), NULL);
    int count = 0;
    for (reader->entry = store->entries; reader->entry; reader->entry = reader->entry->next) {
        if (!text_starts_with(reader->entry->key, "define.")) continue;
        const char *name = reader_last_part(reader->entry->key);
        if (++count > FORMULA_MAX_DEFINITIONS)
            return reader_refuse(reader, "the limit is %d definitions; use fewer", FORMULA_MAX_DEFINITIONS);
        if (strcmp(name, "auto") == 0 || strcmp(name, "none") == 0)
            return reader_refuse(reader, "clashes with the value '%s'; rename it", name);
        if (!declare_entry(reader) || !check_used(reader)) return false;
    }
    return true;
}

struct entry *find_definition(const struct settings_store *store, const char *name) {
    char *key = text_format("define.%s", name);
    struct entry *entry = store_find(store, key);
    free(key);
    return entry;
}

static bool is_variable(const struct settings *settings, const char *name) {
    for (int v = 0; v < settings->traits.variable_count; v++)
        if (strcmp(settings->traits.variables[v].primitive, name) == 0) return true;
    return false;
}

bool declare_flow(struct reader *reader) {
    const struct settings_store *store = reader->settings->store;
    declare_fields(reader->settings);
    for (reader->entry = store->entries; reader->entry; reader->entry = reader->entry->next) {
        if (!text_starts_with(reader->entry->key, "derived.")) continue;
        const char *name = reader_last_part(reader->entry->key);
        if (find_definition(store, name) || is_variable(reader->settings, name))
            return reader_refuse(reader, "'%s' is a %s already; rename one of the two", name,
                                 find_definition(store, name) ? "definition" : "variable");
        if (!reader_check_name(reader, name, "field") || !declare_entry(reader)) return false;
    }
    reader->knows_flow = true;
    return true;
}

/* From the entry that is needed again down to the reader's own. */
static bool describe_cycle(const struct reader *reader, const struct entry *needed, struct text *text) {
    if (!reader || (reader->entry != needed && !describe_cycle(reader->waiting, needed, text))) return false;
    text_add(text, "%s -> ", reader_last_part(reader->entry->key));
    return true;
}

static bool read_first(struct reader *reader, const char *key) {
    const struct settings_store *store = reader->settings->store;
    struct text cycle = {0};
    if (describe_cycle(reader, store_find(store, key), &cycle)) {
        reader_refuse(reader, "'%s' needs its own value (%.800s%s); break the cycle", reader_last_part(key),
                      cycle.bytes, reader_last_part(key));
        free(cycle.bytes);
        return false;
    }
    struct reader *inner = memory_zeroed(1, sizeof *inner);
    *inner = (struct reader){reader->settings, reader->stored,     reader->failure,
                             reader,           reader->knows_flow, .function = reader->function};
    const bool good = read_entry(inner, key_find(&store->keys, key), key, 0);
    free(inner);
    return good;
}

bool read_needed(struct reader *reader, const char *text) {
    const struct settings_store *store = reader->settings->store;
    FOR_EACH_KEY (key, &store->keys)
        if (key->flags & KEY_IN_FORMULAS && formula_mentions(text, reader_last_part(key->name)) &&
            !find_definition(store, reader_last_part(key->name)) && !read_first(reader, key->name))
            return false;
    for (const struct entry *entry = store->entries; entry; entry = entry->next)
        if (!entry->formula &&
            (text_starts_with(entry->key, "define.") ||
             (reader->knows_flow && text_starts_with(entry->key, "derived."))) &&
            formula_mentions(text, reader_last_part(entry->key)) && !read_first(reader, entry->key))
            return false;
    return true;
}

bool read_definition(struct reader *reader) {
    struct entry *entry = reader->entry;
    entry->formula = reader_compile(reader, entry->plain,
                                    text_starts_with(entry->key, "define.") ? NAMES_ANY : NAMES_DERIVATIVES);
    if (entry->formula)
        formula_scope_define(reader->settings->store->scope, reader_last_part(entry->key), FORMULA_OWN,
                             entry->formula);
    return entry->formula != NULL;
}
