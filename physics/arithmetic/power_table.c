/* Power laws, which are what most cooling functions and opacities are made of. */
#include "physics/arithmetic/elementary.h"
#include "physics/arithmetic/operations.h"

enum { STEPS = 1 << POWER_TABLE_BITS, SHIFT = 52 - POWER_TABLE_BITS };

/* An exponent whose power is near the ends of the range gets NaN, and is left to the library. */
void power_table_fill(double power, struct power_table *table) {
    table->power = power;
    for (int n = 0; n < 8; n++) table->series[n] = (n ? table->series[n - 1] : 1) * (power - n) / (n + 1);
    for (int n = 0; n < STEPS; n++)
        table->of_mantissa[n] = vec_pow(vec_of(1 + (double)n / STEPS), vec_of(power))[0];
    for (int n = 0; n < 2048; n++)
        table->of_exponent[n] = n > 0 && n < 2047 && fabs((n - 1023) * power) < 1000
                                    ? vec_pow(vec_of(ldexp(1, n - 1023)), vec_of(power))[0]
                                    : NAN;
}

INLINE vec look_up(const struct power_table *table, vec x) {
    const vec_unsigned index = ((vec_unsigned)x + (UINT64_C(1) << (SHIFT - 1))) >> SHIFT;
    const vec nearest = (vec)(index << SHIFT), rest = (x - nearest) / nearest;
    vec known;
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        known[lane] =
            table->of_exponent[index[lane] / STEPS % 2048] * table->of_mantissa[index[lane] % STEPS];
    const vec result = known + known * (rest * polynomial(rest, table->series, 8));
    return where_or_pow(vec_positive(x) & vec_positive(known), result, x, vec_of(table->power));
}

void power_table_raise(const struct power_table *table, const double *values, ptrdiff_t count,
                       double *result) {
    ptrdiff_t i = 0;
    for (; i + LANES <= count; i += LANES) vec_store(result + i, look_up(table, vec_load(values + i)));
    if (i < count)
        vec_store_part(result + i, look_up(table, vec_load_part(values + i, (int)(count - i))),
                       (int)(count - i));
}
