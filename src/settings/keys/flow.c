/* The formulas of the state that are no fields: sources, integrals, and the choices of level and order. */
#include "src/settings/keys/reader.h"

bool read_source(struct reader *reader) {
    struct settings *settings = reader->settings;
    struct settings_formula source;
    double value = 1;
    if (reader_is(reader, "none")) return true;
    if (settings->traits.dual_energy && reader->index == settings->traits.dual_energy)
        return reader_refuse(reader,
                             "the entropy follows from the other sources; give sources.energy instead");
    if (!reader_formula(reader, NAMES_STATE, &source) ||
        (formula_is_constant(source.formula) && !reader_constant(reader, reader->entry->plain, &value)))
        return false;
    if (formula_signs(source.formula) == FORMULA_ZERO) return true;
    if (settings->traits.radiation && physics_is_radiation(&settings->traits, reader->index))
        return reader_refuse(reader, "sources act in the steps of the gas, which are too long for the "
                                     "radiation; use physics.emission, absorption or scattering");
    if (settings_fixes_variable(settings, reader->index))
        return reader_refuse(reader, "a source would give the field a divergence; remove it%s",
                             settings_cleaning_advice(settings));
    settings->sources.variable[settings->sources.count] = reader->index;
    settings->sources.formula[settings->sources.count++] = source;
    return true;
}

bool read_integral(struct reader *reader) {
    struct settings *settings = reader->settings;
    if (settings->integral_count == SETTINGS_MAX_INTEGRALS)
        return reader_refuse(reader, "the limit is %d integrals; use fewer", SETTINGS_MAX_INTEGRALS);
    return reader_check_label(reader, "an integral", FORMULA_MAX_NAME_LENGTH) &&
           reader_formula(reader, NAMES_DERIVATIVES, &settings->integrals[settings->integral_count++]);
}

bool read_indicator(struct reader *reader) {
    return reader_is(reader, "none") ||
           reader_formula(reader, NAMES_DERIVATIVES, &reader->settings->refine.indicator);
}

/* Other methods ignore it, so that one run file serves for comparing them. */
bool read_order(struct reader *reader) {
    struct settings_formula *order = &reader->settings->order;
    double value = 2;
    if (reader->entry->automatic) return true;
    if (!reader_formula(reader, NAMES_STATE, order) ||
        (formula_is_constant(order->formula) && !reader_constant(reader, reader->entry->plain, &value)))
        return false;
    if (value == 0) order->formula = NULL;
    return value == 0 || value == 2 || value == 4 ||
           reader_refuse(reader, "it cannot be %g; give 2, 4, or 0 for the automatic choice", value);
}
