/* The linear combinations of a tape whose lanes carry members. */
#ifndef CEU_TAPE_COMBINATIONS_H
#define CEU_TAPE_COMBINATIONS_H

#include "tape_values.h"

/* Parts past `count` have no weight, and read the time. */
typedef struct {
    num weights[CEU_MOST_PARTS];
    const num *rows[CEU_MOST_PARTS];
    num *result;
    num *integral; /* of a rate: the row whose own rate is `result`, or a spare one */
    const ceu_part *parts;
    int count;
} combination;

/* Those of the turns come first, and the event functions just before the rates. */
typedef struct {
    combination *first, *past_turns, *rates, *end;
} combination_list;

/* The component that a rate simply is, or -1. */
static int rate_as_component(const ceu_tape *tape, const combination *rate)
{
    int literal = rate->parts[0].weight - input_count(tape), row = rate->parts[0].row;
    bool is_one = literal >= 0 && literal < tape->literal_count && tape->literals[literal] == 1;
    return rate->count == 1 && is_one && row < tape->dimension ? row : -1;
}

static combination_list link_combinations(const ceu_tape *tape, series *rows, num *spare,
                                          combination *sums)
{
    const int first_rate = tape->sum_count - tape->dimension;
    const ceu_part *parts = tape->parts;
    for (int i = 0; i < tape->sum_count; parts += tape->part_counts[i++]) {
        combination *sum = &sums[i];
        sum->parts = parts;
        sum->count = tape->part_counts[i];
        sum->result = rows[i < first_rate ? first_sum(tape) + i : i - first_rate];
        sum->integral = spare;
        for (int j = 0; j < CEU_MOST_PARTS; j++)
            sum->rows[j] = rows[j < sum->count ? parts[j].row : tape->dimension];
    }
    combination *rates = sums + first_rate;
    combination_list list = {sums, sums, rates, rates};
    for (int i = 0; i < tape->history_count; i++)
        list.past_turns += tape->histories[i].kind == CEU_TURN_HISTORY;
    /* Where x' = v, the rate of v fills x as well, and x needs no combination of its own. */
    for (int i = 0; i < tape->dimension; i++) {
        int source = rate_as_component(tape, &rates[i]);
        if (source < 0 || rates[source].integral != spare ||
            rate_as_component(tape, &rates[source]) >= 0)
            continue;
        rates[source].integral = rates[i].result;
        rates[i].result = NULL;
    }
    for (int i = 0; i < tape->dimension; i++)
        if (rates[i].result) *list.end++ = rates[i];
    return list;
}

/* Take the weights from the values. Those of the rates take in the unit too. */
INLINE void start_combinations(combination_list list, const num *values, vec unit)
{
    combination *sum = list.first;
    for (; sum < list.rates; sum++)
        for (int j = 0; j < sum->count; j++) sum->weights[j] = values[sum->parts[j].weight];
    for (; sum < list.end; sum++) {
        for (int j = 0; j < sum->count; j++)
            sum->weights[j] = n_scale(values[sum->parts[j].weight], unit);
        sum->integral[2] = n_scale(sum->result[1], 0.5 * unit);
    }
}

INLINE num pair_of_parts(const combination *sum, int j, size_t k)
{
    return n_fma(sum->weights[j + 1], sum->rows[j + 1][k], n_mul(sum->weights[j], sum->rows[j][k]));
}

INLINE num combine(const combination *sum, size_t k)
{
    num total = pair_of_parts(sum, 0, k);
    if (sum->count <= 3)
        return sum->count < 3 ? total : n_fma(sum->weights[2], sum->rows[2][k], total);
    total = n_add(total, pair_of_parts(sum, 2, k));
    if (sum->count <= 4) return total;
    return n_fma(sum->weights[5], sum->rows[5][k], n_fma(sum->weights[4], sum->rows[4][k], total));
}

INLINE void fill_sums(const combination *sum, const combination *end, size_t k)
{
    if (sum < end) do {
            const num total = combine(sum, k);
            sum->result[k] = total;
        } while (++sum < end);
}

/* What takes order k of a rate to order k + 1 of its component, and on to k + 2 of an integral. */
typedef struct {
    vec once[TERMS], twice[TERMS];
} rough_factors;

static void fill_rough_factors(rough_factors *factors)
{
    for (int k = 0; k < TERMS; k++) {
        factors->once[k] = v_all(1.0 / (k + 1));
        factors->twice[k] = v_all(1.0 / ((k + 1) * (k + 2)));
    }
}

/* Fill those orders, with the `rough` factors, or else with the reciprocals in `over`. */
INLINE void fill_rates(combination_list list, size_t k, vec unit, const scaled_reciprocal *over,
                       const rough_factors *factors, bool rough)
{
    const scaled_reciprocal by = over[k + 1], again = in_unit(over[k + 2], unit);
    const vec once = factors->once[k], twice = factors->twice[k] * unit;
    const combination *sum = list.rates;
    do {
        const num total = combine(sum, k), next = rough ? n_scale(total, once) : n_times(total, by);
        num *result = sum->result, *integral = sum->integral;
        (result + 1)[k] = next;
        (integral + 2)[k] = rough ? n_scale(total, twice) : n_times(next, again);
    } while (++sum < list.end);
}

#endif
