/* The text behind a `struct settings`: each key's value, and where it came from. */
#ifndef FVAMR_SETTINGS_STORE_H
#define FVAMR_SETTINGS_STORE_H

#include "src/settings/keys/table.h"

enum origin { FROM_FILE, FROM_CHECKPOINT, FROM_COMMAND_LINE, FROM_DEFAULT };

struct entry {
    char *key, *value;
    char *plain; /* the value through value_plain */
    enum origin origin;
    int line;
    const struct key *row;         /* once it has been read */
    bool automatic;                /* its value follows from other keys */
    char *note;                    /* what the value amounts to, if that is not obvious; or NULL */
    double number;                 /* of a key that holds one */
    const struct formula *formula; /* if its whole value is one, and has been read */
    struct entry *next;
};

enum { STORE_MAX_BUILT_IN = 32 };

struct settings_store {
    char *path, *kernels;
    struct entry *entries; /* in the order of the file, then of the command line */
    struct formula_scope *scope;
    struct key_table keys;
    int built_in_count;
    struct settings_formula built_in[STORE_MAX_BUILT_IN]; /* the derived fields that the equations offer */
};

/* Fills an empty store. Unknown sections and keys are refused, as far as that needs no other setting. */
bool store_load(struct settings_store *store, const struct settings_source *source, struct failure *failure);
void store_destroy(struct settings_store *store);

/* NULL if it is absent. */
struct entry *store_find(const struct settings_store *store, const char *key);

/* Adds the key or replaces its value. */
struct entry *store_set(struct settings_store *store, const char *key, const char *value, enum origin origin);

/* The value may be the entry's own. */
void entry_set_value(struct entry *entry, const char *value);

/* Takes the note over. */
void entry_set_note(struct entry *entry, char *note);
void entry_note_number(struct entry *entry, double number);

/* "run.ini:12: mesh.cells: reason". Returns false. */
bool store_refuse(const struct settings_store *store, const struct entry *entry, const char *reason,
                  struct failure *failure);

#endif
