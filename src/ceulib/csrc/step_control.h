/* How long a Taylor step may be: Jorba and Zou (2005, Exp. Math. 14, 99), from the last two
 * coefficients, and a check at its end for series that may be blind. */
#ifndef CEU_STEP_CONTROL_H
#define CEU_STEP_CONTROL_H

#include "jet.h"

/* A step this far below the unit means that the unit was wrong: expand again with a better one. */
#define SHORTEST_IN_UNITS 0x1p-8
/* A floor under the size of the state, so that one that is all zero takes long steps. */
#define SMALLEST_SIZE 0x1p-860
/* One component or event function is held to this many bits fewer than a whole group. That is still
 * rounding, and it then seldom sets the step. */
#define SLACK_BITS 10
/* The rates are rounded at both ends of a step. */
#define ROUNDINGS_ALLOWED 2

/* The largest term over a short step, for rows that start at zero with no slope. */
static inline vec size_from_rest(const taylor_jet *jet, series *rows, int count)
{
    vec size = v_all(SMALLEST_SIZE);
    for (int i = 0; i < count; i += 1 + jet->second_order) {
        vec power = v_all(SHORTEST_IN_UNITS);
        for (int k = 2; k < jet->order - 2; k++)
            size = v_max(size, n_size(rows[i][k]) * (power *= SHORTEST_IN_UNITS));
    }
    return size;
}

/* A group that passes through zero is measured by its change over `reach` units. */
INLINE vec log2_step_of_group(const taylor_jet *jet, series *rows, int count, vbits busy,
                              double reach, double bits)
{
    vec size = v_all(0), rate = size, last = size, previous = size;
    for (int i = 0; i < count; i += 1 + jet->second_order) {
        size = v_max(size, n_size(rows[i][0]));
        rate = v_max(rate, n_size(rows[i][1]));
        previous = v_max(previous, n_size(rows[i][jet->order - 1]));
        last = v_max(last, n_size(rows[i][jet->order]));
    }
    size = v_max(size, rate * reach);
    vbits at_rest = busy & v_less(size, v_all(SMALLEST_SIZE));
    if (v_any(at_rest)) size = v_select(at_rest, size_from_rest(jet, rows, count), size);
    return log2_step_for(size, previous, last, jet->order, bits);
}

/* The step that suits a small component, whose last terms a large one would hide. */
INLINE vec log2_step_of_components(const taylor_jet *jet, series *rows, int count)
{
    vec largest = v_all(SMALLEST_SIZE), last = v_all(0), previous = last;
    for (int i = 0; i < count; i++)
        largest = v_max(largest, n_size(rows[i][0]) + n_size(rows[i][1]));
    for (int i = 0; i < count; i++) {
        vec size = v_fma(largest, v_all(0x1p-100),
                         n_size(rows[i][0]) + n_size(rows[i][1]) + n_size(rows[i][2]));
        vec inverse = (vec)((vbits)v_all(0x1p1023) - (vbits)v_binade(size));
        previous = v_max(previous, n_size(rows[i][jet->order - 1]) * inverse);
        last = v_max(last, n_size(rows[i][jet->order]) * inverse);
    }
    vec bits =
        log2_step_for(v_all(1), previous, last, jet->order, jet->precision_bits - SLACK_BITS);
    return v_select(v_less(v_all(SMALLEST_SIZE), largest), bits, v_all(100));
}

/* Where exp or tanh is flat to rounding, its series show nothing of a pulse ahead. So in one step
 * its argument may go only half way to zero. */
static inline vec guarded_step(const taylor_jet *jet, series *slots)
{
    vec pace = v_all(0);
    for (int row = 0; row < jet->guard_rows; row++) {
        const num *argument = slots[jet->first_event_row + jet->event_rows + row];
        vec per_reach = 1 / v_max(0.5 * n_size(argument[0]), v_all(8));
        pace =
            v_max(n_size(argument[1]) * per_reach + v_sqrt(n_size(argument[2]) * per_reach), pace);
    }
    return 1 / pace;
}

/* The step, in units, at which the last two terms of every group fall below its rounding error. */
INLINE vec accurate_step(const taylor_jet *jet, series *slots, vbits busy)
{
    if (jet->own_step) return jet->own_step(jet->system, slots);
    vec bits = v_all(100);
    series *rows = slots;
    for (int group = 0; group < jet->group_count; rows += jet->group_sizes[group++])
        bits = v_min(bits, log2_step_of_group(jet, rows, jet->group_sizes[group], busy,
                                              SHORTEST_IN_UNITS, jet->precision_bits));
    if (jet->each_component && jet->group_sizes[0] > 1)
        bits = v_min(bits, log2_step_of_components(jet, slots, jet->group_sizes[0]));
    for (int row = 0; row < jet->event_rows; row++) {
        series *function = slots + jet->first_event_row + row;
        vec own = log2_step_of_group(jet, function, 1, busy, 1, jet->precision_bits - SLACK_BITS);
        /* Its second order is counted too, since a function that touches zero has no slope there.
         */
        vec curved = log2_step_for(n_size(function[0][2]), n_size(function[0][jet->order - 1]),
                                   n_size(function[0][jet->order]), jet->order,
                                   jet->precision_bits - SLACK_BITS);
        bits = v_min(bits, v_max(own, v_min(curved, v_all(1))));
    }
    return v_rough_exp2(bits);
}

/* At a kink, as of a norm at zero, the rates exist and their series do not. Leave such lanes a
 * straight line, which the check at the end of the step will cut short, and return them. */
static inline vbits straighten_at_kink(const taylor_jet *jet, series *slots, vbits allowed)
{
    vec size = v_all(0), bend = size;
    for (int i = 0; i < jet->dimension; i++) bend += n_rounded(slots[i][2]);
    for (int row = 0; row < jet->event_rows; row++)
        bend += n_rounded(slots[jet->first_event_row + row][1]);
    vbits kink = allowed & ~v_finite(bend);
    if (!v_any(kink)) return kink;
    for (int i = 0; i < jet->dimension; i++) size += n_size(slots[i][0]) + n_size(slots[i][1]);
    kink &= v_less(size, v_all(0x1p400));
    for (int k = 1; k <= jet->order; k++) {
        for (int i = 0; i < jet->dimension && k > 1; i++)
            slots[i][k] = n_select(kink, n_all(0), slots[i][k]);
        for (series *row = slots + jet->first_event_row;
             row < slots + jet->first_event_row + jet->event_rows; row++)
            (*row)[k] = n_select(kink, n_all(0), (*row)[k]);
    }
    return kink;
}

/* The time in which the state changes by its own size. A first step goes no further, since a
 * polynomial solution would take the whole span at once and lose its early digits. */
static inline vec time_to_change(const taylor_jet *jet, series *slots)
{
    vec size = v_all(0), rate = size;
    for (int i = 0; i < jet->dimension; i++) {
        size = v_max(size, n_size(slots[i][0]));
        rate = v_max(rate, n_size(slots[i][1]));
    }
    return v_select(v_less(v_all(0), size), v_max(size / rate, v_all(0x1p-200)), v_all(INFINITY));
}

/* The lanes in which the series match the true `values` at the end of the step: the slopes of the
 * state, and then the event functions. In a `brief` step an event function may jump. The values
 * are allowed their `rounding`, unless that is NULL. */
static inline vbits series_agree(const taylor_jet *jet, series *slots, const num *change,
                                 const num *values, const vec *rounding, num step, vec unit,
                                 vbits brief)
{
    /* Eight bits of room, so that rounding in the rates does not shorten good steps. */
    const double allowed = exp2(8 - fmin(PRECISION_BITS, jet->precision_bits - 3));
    vec size = v_all(SMALLEST_SIZE), mismatch = v_all(0);
    num slope;
    for (int i = 0; i < jet->dimension; i++) {
        value_and_slope(slots[i], jet->order, step, &slope);
        mismatch += n_size(n_sub(n_scale(values[i], unit), slope));
        if (rounding) mismatch -= ROUNDINGS_ALLOWED * rounding[i] * v_abs(unit);
        size += n_size(slots[i][0]) + n_size(change[i]);
    }
    vbits agree = v_at_most(mismatch * n_size(step), size * allowed);
    for (int row = 0; row < jet->event_rows; row++) {
        const num *function = slots[jet->first_event_row + row];
        num value = value_and_slope(function, jet->order, step, &slope),
            truth = values[jet->dimension + row];
        /* A function may be a small difference of large terms, so only a gross miss counts. */
        vec scale = n_size(value) + n_size(function[0]) + n_size(slope);
        vec room = 0x1p-10 * scale + size * allowed;
        if (rounding) room += ROUNDINGS_ALLOWED * rounding[jet->dimension + row];
        agree &= brief | v_at_most(n_size(n_sub(truth, value)), room);
    }
    return agree;
}

#endif
