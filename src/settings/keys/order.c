/* Walks the table of keys, and hands each entry to its reader. */
#include "src/settings/keys/reader.h"

#include <string.h>

const char *reader_last_part(const char *key) { return strchr(key, '.') + 1; }

/* Gives an absent, empty or "auto" entry its default. */
static bool apply_default(struct reader *reader) {
    const struct key *key = reader->key;
    struct entry *entry = reader->entry;
    bool text = key->flags & KEY_TEXT, absent = entry->origin == FROM_DEFAULT;
    if (!absent && !*(text ? entry->value : entry->plain)) {
        if (!(key->flags & KEY_LIST))
            return reader_refuse(reader, "it has no value; give one, or remove the key");
        entry_set_value(entry, "none");
    }
    if (!absent && (text || key_takes_any_name(key) || !reader_is(reader, "auto"))) return true;
    const char *example = key->parameter ? key->parameter->example[reader->index] : NULL;
    if (!key->default_value)
        return reader_refuse(reader, "this key is required; add%s '%s = %s' under [%.*s]",
                             example ? ", for example," : "", reader_last_part(entry->key),
                             example ? example : "...", (int)strcspn(entry->key, "."), entry->key);
    entry_set_value(entry, key->default_value);
    entry->automatic = reader_is(reader, "auto");
    return true;
}

bool read_entry(struct reader *reader, const struct key *key, const char *name, int index) {
    struct settings_store *store = reader->settings->store;
    struct entry *entry = store_find(store, name);
    if (!entry) entry = store_set(store, name, "", FROM_DEFAULT);
    if (entry->row) return true;
    entry->row = reader->key = key;
    reader->entry = entry;
    reader->index = index;
    if (!apply_default(reader)) return false;
    value_split(&reader->list, key->flags & KEY_TEXT ? "" : entry->plain);
    bool good = key->read(reader);
    value_list_free(&reader->list);
    reader->entry = entry; /* a reader may have turned to another, to blame it */
    if (good && key->flags & KEY_IN_FORMULAS)
        formula_scope_set(store->scope, reader_last_part(name), owner_of_key(key), entry->number, 0);
    return good && (!reader->stored || check_restart(reader));
}

static bool read_row(struct reader *reader, const struct key *key) {
    char name[KEY_NAME_SIZE];
    for (int index = 0; index < KEY_MAX_INSTANCES; index++)
        if (key_instance(key, index, reader->settings, name) &&
            (!(key->flags & KEY_IF_GIVEN) || store_find(reader->settings->store, name)) &&
            !read_entry(reader, key, name, index))
            return false;
    if (!key_takes_any_name(key)) return true;
    for (const struct entry *entry = reader->settings->store->entries; entry; entry = entry->next)
        if (!entry->row && key_find(&reader->settings->store->keys, entry->key) == key &&
            !read_entry(reader, key, entry->key, 0))
            return false;
    return true;
}

bool read_rows(struct reader *reader, unsigned flags) {
    FOR_EACH_KEY (key, &reader->settings->store->keys)
        if ((key->flags & flags) == flags && !read_row(reader, key)) return false;
    return true;
}
