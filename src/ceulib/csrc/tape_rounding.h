/* How far rounding may have moved the values of a tape: a running bound, to the first order.
 *
 * Where terms cancel, or the time is large, that is far more than the last digit of a rate.
 */
#ifndef CEU_TAPE_ROUNDING_H
#define CEU_TAPE_ROUNDING_H

#include "tape_values.h"

INLINE vec last_digit(num a) { return n_size(a) * ldexp(1, 1 - PRECISION_BITS); }

static vec rounding_of_sum(const ceu_term *term, int count, const num *values, const vec *bounds)
{
    vec bound = v_all(0);
    for (const ceu_term *end = term + count; term < end; term++) {
        const num factor = factor_of(term, values);
        vec own = bounds[term->left];
        if (term->right >= 0)
            own = own * n_size(values[term->right]) +
                  bounds[term->right] * n_size(values[term->left]);
        bound += n_size(values[term->weight]) * (own + last_digit(factor)) +
                 bounds[term->weight] * n_size(factor);
    }
    return bound;
}

/* The change of an instruction's `result` when one operand moves by its bound. */
static vec change_through(ceu_instruction step, int operand, num result, num *values,
                          const vec *bounds, unsigned wanted)
{
    const num kept = values[operand];
    values[operand] = n_add(kept, n_from(bounds[operand]));
    const num moved = operation_value(step, values, wanted);
    values[operand] = kept;
    return n_size(n_sub(moved, result));
}

/* Fill `bounds`, which starts as zeros, for filled `values`. Constants keep a bound of zero, since
 * they are rounded alike in every step. */
static void fill_rounding(const ceu_tape *tape, num *values, vec *bounds, unsigned wanted)
{
    for (int i = 0; i <= tape->dimension; i++) bounds[i] = last_digit(values[i]);
    for (int i = tape->constant_count; i < tape->instruction_count; i++) {
        const ceu_instruction step = tape->instructions[i];
        const int slot = first_result(tape) + i;
        if (step.operation == CEU_SUM) {
            bounds[slot] = rounding_of_sum(tape->terms + step.first, step.second, values, bounds);
            continue;
        }
        bounds[slot] = last_digit(values[slot]) +
                       change_through(step, step.first, values[slot], values, bounds, wanted);
        if (step.operation <= CEU_ARCTAN2)
            bounds[slot] += change_through(step, step.second, values[slot], values, bounds, wanted);
    }
}

#endif
