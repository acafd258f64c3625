/* The values of a tape's slots. Tapes must pass ceu_tape_fault first. */
#ifndef CEU_TAPE_VALUES_H
#define CEU_TAPE_VALUES_H

#include "jet.h"
#include "number_functions.h"

/* Do `action(k)` for an order from 2 up. In double precision each order has its own unrolled code.
 * The rest of an order's work is shared by all, or it would not fit the CPU's instruction caches.
 */
#if CEU_PARTS == 1
#define ONE_ORDER(k, action)                                                                       \
    case k: action(k); break;
#define FIVE_ORDERS(k, action)                                                                     \
    ONE_ORDER(k, action)                                                                           \
    ONE_ORDER(k + 1, action)                                                                       \
    ONE_ORDER(k + 2, action)                                                                       \
    ONE_ORDER(k + 3, action)                                                                       \
    ONE_ORDER(k + 4, action)
#define FOR_THIS_ORDER(order, action)                                                              \
    switch (order) {                                                                               \
        FIVE_ORDERS(2, action)                                                                     \
        FIVE_ORDERS(7, action)                                                                     \
        FIVE_ORDERS(12, action)                                                                    \
        FIVE_ORDERS(17, action)                                                                    \
        FIVE_ORDERS(22, action)                                                                    \
    }
_Static_assert(CEU_HIGHEST_ORDER == 26, "each order needs a case");
#else
#define FOR_THIS_ORDER(order, action)                                                              \
    if (order > 1) action(order)
#endif

INLINE int input_count(const ceu_tape *tape) { return tape->dimension + 1 + tape->parameter_count; }
INLINE int first_history(const ceu_tape *tape) { return input_count(tape) + tape->wave_count; }
INLINE int first_sum(const ceu_tape *tape) { return first_history(tape) + tape->history_count; }
INLINE int first_result(const ceu_tape *tape) { return input_count(tape) + tape->literal_count; }

INLINE bool is_constant(const ceu_tape *tape, int slot)
{
    return tape->dimension < slot && slot < first_result(tape) + tape->constant_count;
}

static num *allocate_values(const ceu_tape *tape)
{
    num *values =
        allocate_zeroed((size_t)(first_result(tape) + tape->instruction_count) * sizeof(num));
    for (int i = 0; values && i < tape->literal_count; i++)
        values[input_count(tape) + i] = n_all(tape->literals[i]);
    return values;
}

INLINE num factor_of(const ceu_term *term, const num *values)
{
    return term->right < 0 ? values[term->left] : n_mul(values[term->left], values[term->right]);
}

INLINE num half_power(num a, double exponent)
{
    num power = n_sqrt(a);
    for (double left = fabs(exponent); 1 < left && left < 8; left--) power = n_mul(power, a);
    return exponent < 0 ? n_div(n_all(1), power) : power;
}

static num function_value(ceu_instruction step, const num *values, unsigned wanted)
{
    num a = values[step.first];
    switch (step.operation) {
    case CEU_POWER: return n_pow(a, values[step.second], wanted);
    case CEU_ARCTAN2: return n_atan2(a, values[step.second], wanted);
    case CEU_EXP: return n_exp(a);
    case CEU_EXPM1: return N_FUNCTION(expm1, a, wanted);
    case CEU_LOG: return N_FUNCTION(log, a, wanted);
    case CEU_LOG1P: return N_FUNCTION(log1p, a, wanted);
    case CEU_SIN: return n_sin(a);
    case CEU_COS: return n_cos(a);
    case CEU_ARCTAN: return N_FUNCTION(atan, a, wanted);
    default: return N_FUNCTION(tanh, a, wanted);
    }
}

/* Of any instruction but a sum. */
INLINE num operation_value(ceu_instruction step, const num *values, unsigned wanted)
{
    const num a = values[step.first];
    if (step.operation == CEU_DIVIDE) return n_div(a, values[step.second]);
    if (step.operation == CEU_HALF_POWER) return half_power(a, n_rounded(values[step.second])[0]);
    return step.operation == CEU_SQRT ? n_sqrt(a) : function_value(step, values, wanted);
}

/* Run the instructions from `first` on. The constant ones come first. */
static void fill_values(const ceu_tape *tape, int first, num *values, unsigned wanted)
{
    num *result = values + first_result(tape) + first;
    const ceu_term *terms = tape->terms;
    const ceu_instruction *step = tape->instructions + first,
                          *end = tape->instructions + tape->instruction_count;
    for (; step < end; step++, result++) {
        if (step->operation == CEU_SUM) {
            const ceu_term *term = terms + step->first;
            num sum = n_mul(values[term->weight], factor_of(term, values));
            for (int i = 1; i < step->second; i++)
                sum = n_fma(values[term[i].weight], factor_of(&term[i], values), sum);
            *result = sum;
        } else if (step->operation == CEU_SIN && step + 1 < end && step[1].operation == CEU_COS &&
                   step[1].first == step->first)
            n_sincos(values[step++->first], result++);
        else
            *result = operation_value(*step, values, wanted);
    }
}

#endif
