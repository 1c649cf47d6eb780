#include "src/settings/store.h"

#include "amr/support/memory.h"
#include "io/ini/ini.h"
#include "io/ini/value.h"
#include "io/support/text.h"
#include "src/settings/formula/scope.h"
#include "src/settings/keys/table.h"

#include <stdlib.h>
#include <string.h>

struct entry *store_find(const struct settings_store *store, const char *key) {
    struct entry *entry = store->entries;
    while (entry && strcmp(entry->key, key) != 0) entry = entry->next;
    return entry;
}

/* The link that holds the key, or the empty one at the end. */
static struct entry **find_link(struct settings_store *store, const char *key) {
    struct entry **link = &store->entries;
    while (*link && strcmp((*link)->key, key) != 0) link = &(*link)->next;
    return link;
}

void entry_set_value(struct entry *entry, const char *value) {
    char *copy = memory_copy_text(value);
    free(entry->value);
    free(entry->plain);
    entry->value = copy;
    entry->plain = value_plain(copy);
}

void entry_set_note(struct entry *entry, char *note) {
    free(entry->note);
    entry->note = note;
}

void entry_note_number(struct entry *entry, double number) {
    struct text text = {0};
    text_add_real(&text, number);
    entry_set_note(entry, text.bytes);
}

struct entry *store_set(struct settings_store *store, const char *key, const char *value,
                        enum origin origin) {
    struct entry **link = find_link(store, key);
    if (!*link) {
        *link = memory_zeroed(1, sizeof **link);
        (*link)->key = memory_copy_text(key);
    }
    entry_set_value(*link, value);
    (*link)->origin = origin;
    return *link;
}

static void remove_link(struct entry **link) {
    struct entry *entry = *link;
    if (!entry) return;
    *link = entry->next;
    free(entry->key);
    free(entry->value);
    free(entry->plain);
    free(entry->note);
    free(entry);
}

void store_destroy(struct settings_store *store) {
    while (store->entries) remove_link(&store->entries);
    formula_scope_destroy(store->scope);
    key_table_free(&store->keys);
    free(store->path);
    free(store->kernels);
    free(store);
}

bool store_refuse(const struct settings_store *store, const struct entry *entry, const char *reason,
                  struct failure *failure) {
    if (entry->origin == FROM_FILE)
        return failure_set(failure, FAILURE_INPUT, "%s:%d: %.120s: %s", store->path, entry->line, entry->key,
                           reason);
    return failure_set(failure, FAILURE_INPUT, "%s: %.120s: %s",
                       entry->origin == FROM_COMMAND_LINE ? "command line" : store->path, entry->key, reason);
}

static bool check_known(const struct settings_store *store, const struct entry *entry,
                        struct failure *failure) {
    char *reason = entry->value ? key_check(&store->keys, entry->key, NULL)
                                : key_check_section(&store->keys, entry->key);
    bool known = !reason || store_refuse(store, entry, reason, failure);
    free(reason);
    return known;
}

static bool load_file(struct settings_store *store, const struct settings_source *source,
                      struct failure *failure) {
    struct ini ini;
    enum origin origin = source->from_checkpoint ? FROM_CHECKPOINT : FROM_FILE;
    bool good = ini_parse(&ini, source->bytes, source->size, source->path, failure);
    for (size_t i = 0; good && i < ini.count; i++) {
        const struct ini_entry *given = &ini.entries[i];
        struct entry entry = {
            .key = given->key, .value = given->value, .origin = origin, .line = given->line};
        good = check_known(store, &entry, failure);
        if (!good || !given->value) continue;
        const struct key *key = key_find(&store->keys, given->key);
        if (source->from_checkpoint && key && key->flags & KEY_THIS_LAUNCH) continue;
        store_set(store, given->key, given->value, origin)->line = given->line;
    }
    ini_free(&ini);
    return good;
}

/* An empty value takes the key away, so that its default holds. */
static bool load_override(struct settings_store *store, const char *assignment, struct failure *failure) {
    struct entry entry = {.origin = FROM_COMMAND_LINE};
    if (!ini_split_assignment(assignment, &entry.key, &entry.value))
        return failure_set(failure, FAILURE_INPUT, "command line: '%.80s' is not section.key=value",
                           assignment);
    bool good = check_known(store, &entry, failure);
    if (good && *entry.value) store_set(store, entry.key, entry.value, FROM_COMMAND_LINE);
    if (good && !*entry.value) remove_link(find_link(store, entry.key));
    free(entry.key);
    free(entry.value);
    return good;
}

bool store_load(struct settings_store *store, const struct settings_source *source, struct failure *failure) {
    store->path = memory_copy_text(source->path);
    store->kernels = source->kernels && *source->kernels ? value_plain(source->kernels) : NULL;
    store->scope = formula_scope_create(store->kernels);
    store->keys = key_table_create();
    if (!load_file(store, source, failure)) return false;
    for (int i = 0; i < source->override_count; i++)
        if (!load_override(store, source->overrides[i], failure)) return false;
    return true;
}
