/* The series of a small tape for a single trajectory, with the lanes running over its operations.
 *
 * All the histories of an order are independent, so they share vectors. One matrix takes the state
 * and the histories of an order to the rates, the event functions and the histories' operands.
 */
#ifndef CEU_TAPE_ALONE_H
#define CEU_TAPE_ALONE_H

#include "tape_matrix.h"

enum { MOST_PACKS = 5, SMALL_WIDTH = 3 };

/* One vector of histories: of chains and products, or else `weighted`, where one is a power's. */
typedef struct {
    series history, scaled, below;
    scaled_reciprocal over[TERMS];
    vec rise, fall;
    bool weighted;
} pack;

typedef struct lone_tape {
    series outputs[MOST_OUTPUTS];
    vec state[MOST_OUTPUTS], histories[MOST_PACKS]; /* of one order */
    pack packs[MOST_PACKS];
    tape_matrix matrix;
    const ceu_tape *tape;
    const scaled_reciprocal *over;
    size_t last_order, pack_count;
    size_t (*expand)(struct lone_tape *, series *, vec unit);
    vec memory[];
} lone_tape;

INLINE bool is_small(const ceu_tape *tape)
{
    return tape->output_count <= LANES && vectors_for(tape->history_count) == 1;
}

/* Return whether the matrix would be small, and quicker than the combinations. */
static bool suits_alone(const ceu_tape *tape)
{
    int packs = vectors_for(tape->history_count), width = matrix_width(tape);
    if (packs > MOST_PACKS || width > MOST_OUTPUTS) return false;
    /* Instructions in an order, roughly; those of the matrix wait more, and count for 7/5. */
    int dense = ((tape->dimension + tape->wave_count + tape->history_count) * (width + 3) +
                 36 * packs + 20) *
                7 / 5;
    int sparse = 3 * tape->part_count + 10 * tape->sum_count + 28 * tape->history_count;
    return dense < sparse || is_small(tape);
}

static void link_pack_lane(pack *own, int lane, int kind, double exponent,
                           const scaled_reciprocal *over)
{
    const bool chain = kind == CEU_TURN_HISTORY || kind == CEU_CHAIN_HISTORY ||
                       kind == CEU_TIME_CHAIN_HISTORY,
               power = kind == CEU_POWER_HISTORY;

    own->weighted |= power;
    own->rise[lane] = power ? exponent + 1 : chain;
    own->fall[lane] = power ? 1 : chain ? 0 : -1;
    for (int k = 1; k < TERMS; k++) {
        const scaled_reciprocal by = over[chain ? k : 1];
        own->below[k][lane] = chain ? k - 1 : 1;
        own->over[k].high[lane] = by.high[0];
        own->over[k].low[lane] = by.low[0];
    }
}

INLINE void fill_packs(lone_tape *lone, int k)
{
    series *operands = lone->outputs + lone->matrix.rate_vectors;
    vec *result = lone->histories;
    for (pack *own = lone->packs, *end = own + lone->pack_count; own < end; own++, operands += 2) {
        if (own->weighted)
            weighted_history(own->history, operands[0], operands[1], own->rise, &own->fall, k);
        else
            chain_history(own->history, own->scaled, operands[0], operands[1], own->below[k],
                          own->over[k], k);
        *result++ = own->history[k];
    }
}

typedef double lane_value __attribute__((may_alias));

/* Add two columns to the first `count` sums, or with `fresh` begin the sums. */
INLINE void add_pair(vec *sums, vec first, vec second, const vec *columns, bool fresh, size_t count,
                     size_t stride)
{
    const size_t width = count;
    EACH_OUTPUT (v) {
        vec sum = fresh ? first * columns[v] : v_fma(first, columns[v], sums[v]);
        sums[v] = v_fma(second, columns[stride + v], sum);
    }
}

INLINE void add_known_rows(const tape_matrix *matrix, vec *sums, series *waves, size_t wave_count,
                           size_t k, vec unit, size_t width)
{
    if (k == 1)
        EACH_OUTPUT (v) sums[v] = v_fma(unit, matrix->time[v], sums[v]);
    if (!wave_count) return;
    EACH_OUTPUT (v) sums[v] = v_fma(waves[0][k], matrix->waves[v], sums[v]);
    _Pragma("GCC unroll 1")
    for (size_t i = 1; __builtin_expect(i < wave_count, 0); i++)
        EACH_OUTPUT (v) sums[v] = v_fma(waves[i][k], matrix->waves[i * width + v], sums[v]);
}

/* Fill order k of the state's rows and of the outputs, and find the next order of the state. An odd
 * state spills into the row of the time, which nothing here reads. Where registers allow, the
 * histories have sums of their own, and so do not wait for the state's. */
INLINE void apply_matrix(lone_tape *lone, series *rows, size_t k, vec unit, size_t width)
{
    const ceu_tape *tape = lone->tape;
    const bool apart = width <= MOST_OUTPUTS / 2;
    series *waves = rows + input_count(tape);
    const vec *column = lone->matrix.columns;
    vec sums[MOST_OUTPUTS], others[MOST_OUTPUTS / 2];
    const lane_value *input = (const lane_value *)lone->state, *end = input + tape->dimension;
#define ADD_STATE(fresh)                                                                           \
    add_pair(sums, rows[0][k] = v_all(input[0]), rows[1][k] = v_all(input[1]), column, fresh,      \
             width, width)
    ADD_STATE(true);
    while (column += 2 * width, rows += 2, (input += 2) < end) ADD_STATE(false);
    add_known_rows(&lone->matrix, sums, waves, (size_t)tape->wave_count, k, unit, width);
    if (k > 1 && lone->pack_count) {
        column = lone->matrix.histories;
        input = (const lane_value *)lone->histories;
        end = input + tape->history_count;
        vec *to = apart ? others : sums;
        add_pair(to, v_all(input[0]), v_all(input[1]), column, apart, width, width);
        while (column += 2 * width, (input += 2) < end)
            add_pair(to, v_all(input[0]), v_all(input[1]), column, false, width, width);
        if (apart)
            EACH_OUTPUT (v) sums[v] += others[v];
    }
    const scaled_reciprocal by = in_unit(lone->over[k + 1], unit);
    const size_t rate_vectors = lone->matrix.rate_vectors;
    EACH_OUTPUT (v) lone->outputs[v][k] = sums[v];
    EACH_OUTPUT (v) {
        if (v && v == rate_vectors) break;
        lone->state[v] = n_times(sums[v], by);
    }
}

/* The matrix's block for one vector of inputs, by diagonals. In diagonal d, each lane holds the
 * weight of the input that `shuffle` brings there, which is quicker than spreading each input. */
typedef struct {
    vec of[LANES][SMALL_WIDTH];
} diagonals;

/* Without `all`, only the first two inputs count, and there are two diagonals. */
INLINE void shuffle(vec *shuffled, vec inputs, bool all)
{
#if LANES == 2
    (void)all;
    shuffled[0] = inputs;
    shuffled[1] = (vec){inputs[1], inputs[0]};
#else
    shuffled[0] =
        all ? inputs : (vec)_mm256_insertf128_pd(inputs, _mm256_castpd256_pd128(inputs), 1);
    shuffled[1] = _mm256_permute_pd(shuffled[0], 5);
    shuffled[2] = _mm256_permute2f128_pd(inputs, inputs, 1);
    shuffled[3] = _mm256_permute_pd(shuffled[2], 5);
#endif
}

INLINE void take_diagonals(diagonals *to, const vec *columns, int count, bool all, size_t width)
{
    const vbits lanes = {LANE_NUMBERS}, odd = -(lanes & 1), upper = -(lanes >> 1);
    EACH_OUTPUT (v)
        for (size_t d = 0; d < 2; d++) {
            const vec *pair = columns + v, *other_pair = pair + 2 * SMALL_WIDTH;
            const size_t even_at = d * SMALL_WIDTH, odd_at = SMALL_WIDTH - even_at;
            const vec first = to->of[d][v] = v_select(odd, pair[odd_at], pair[even_at]);
            if (LANES == 2 || !all) continue;
            const vec second =
                count > 2 ? v_select(odd, other_pair[odd_at], other_pair[even_at]) : v_all(0);
            to->of[d][v] = v_select(upper, second, first);
            to->of[d + LANES - 2][v] = v_select(upper, first, second);
        }
}

INLINE void apply_block(vec *sums, const vec *shuffled, const diagonals *block, bool all,
                        size_t width)
{
    EACH_OUTPUT (v) {
        sums[v] = v_fma(shuffled[1], block->of[1][v], shuffled[0] * block->of[0][v]);
        if (LANES == 2 || !all) continue;
        sums[v] = v_fma(shuffled[LANES - 2], block->of[LANES - 2][v], sums[v]);
        sums[v] = v_fma(shuffled[LANES - 1], block->of[LANES - 1][v], sums[v]);
    }
}

/* The same for one vector of rates and one of chains and products: all the orders in a line, with
 * nothing to dispatch. Returns the last order filled, which may be one more than is needed. */
INLINE size_t expand_small(lone_tape *restrict lone, series *restrict rows, vec unit,
                           bool quadratic, bool all)
{
    const ceu_tape *tape = lone->tape;
    const size_t width = SMALL_WIDTH, last = lone->last_order,
                 wave_count = quadratic ? 0 : (size_t)tape->wave_count;
    const size_t history_width = quadratic ? 1 : width;
    /* A state of one or two components has no upper rows, so spare ones take their place. */
    series *upper_rows = tape->dimension > 2 ? rows + 2 : lone->outputs + width;
    series *waves = rows + input_count(tape), *outputs = lone->outputs;
    pack *own = lone->packs;
    diagonals of_state, of_histories;
    take_diagonals(&of_state, lone->matrix.columns, tape->dimension, all, width);
    take_diagonals(&of_histories, lone->matrix.histories, tape->history_count, all, history_width);
    vec state = lone->state[0];
    UNROLLED
    for (size_t k = 1; k <= CEU_HIGHEST_ORDER; k++) {
        vec sums[SMALL_WIDTH], others[SMALL_WIDTH], shuffled[LANES];
        if (k > 1 && quadratic)
            product_history(own->history, outputs[1], outputs[2], (int)k);
        else if (k > 1)
            chain_history(own->history, own->scaled, outputs[1], outputs[2], own->below[k],
                          own->over[k], (int)k);
        shuffle(shuffled, state, all);
        EACH_LANE (i)
            if (i < 2 || all) (i < 2 ? rows : upper_rows)[i % 2][k] = shuffled[i];
        apply_block(sums, shuffled, &of_state, all, width);
        add_known_rows(&lone->matrix, sums, waves, wave_count, k, unit, width);
        if (k > 1) {
            shuffle(shuffled, own->history[k], all);
            apply_block(others, shuffled, &of_histories, all, history_width);
            for (size_t v = 0; v < history_width; v++) sums[v] += others[v];
        }
        /* Older orders are to be read from their rows. GCC would copy them all to the stack. */
        __asm__("" : "+m"(*lone), "+m"(of_state), "+m"(of_histories));
        EACH_OUTPUT (v) outputs[v][k] = sums[v];
        state = k + 1 < FIRST_ROUGH_DIVISOR ? n_times(sums[0], in_unit(lone->over[k + 1], unit))
                                            : sums[0] * (unit * (1.0 / (double)(k + 1)));
        if (k == CEU_HIGHEST_ORDER || (k % 2 && k + 1 >= CEU_LOWEST_ORDER && k >= last)) {
            lone->state[0] = state;
            return k;
        }
    }
    __builtin_unreachable();
}

/* Its histories are products of linear terms, and it has no waves. */
static size_t expand_quadratic(lone_tape *restrict lone, series *restrict rows, vec unit)
{
    return expand_small(lone, rows, unit, true, true);
}

static size_t expand_one_pack(lone_tape *restrict lone, series *restrict rows, vec unit)
{
    return expand_small(lone, rows, unit, false, true);
}

/* It has at most two components and two histories. */
static size_t expand_half_pack(lone_tape *restrict lone, series *restrict rows, vec unit)
{
    return expand_small(lone, rows, unit, false, false);
}

static size_t expand_packs(lone_tape *restrict lone, series *restrict rows, vec unit)
{
    for (size_t order = 1; order <= lone->last_order; order++) {
#define FILL_PACKS(k) fill_packs(lone, k)
        FOR_THIS_ORDER(order, FILL_PACKS);
#define APPLY_MATRIX(width) apply_matrix(lone, rows, order, unit, width)
        FOR_THIS_WIDTH(lone->matrix.width, APPLY_MATRIX);
    }
    return lone->last_order;
}

static bool is_quadratic(const ceu_tape *tape)
{
    bool quadratic = !tape->wave_count;
    for (int i = 0; i < tape->history_count; i++) {
        const ceu_history history = tape->histories[i];
        quadratic &= history.kind <= CEU_PRODUCT_HISTORY && history.left < first_history(tape) &&
                     history.right < first_history(tape);
    }
    return quadratic;
}

/* `values` must hold the constants already. Returns NULL for lack of memory. */
static lone_tape *link_alone(const ceu_tape *tape, const vec *values, const scaled_reciprocal *over,
                             int last_order)
{
    lone_tape *lone = allocate_zeroed(sizeof *lone + matrix_bytes(tape));
    if (!lone) return NULL;
    lone->tape = tape;
    lone->over = over;
    lone->last_order = (size_t)last_order;
    lone->pack_count = (size_t)vectors_for(tape->history_count);
    lone->matrix = link_matrix(tape, values, lone->memory);
    /* Lanes past the last history are squares of nothing. */
    for (int i = 0; i < (int)lone->pack_count * LANES; i++) {
        const ceu_history history = i < tape->history_count ? tape->histories[i] : (ceu_history){0};
        link_pack_lane(&lone->packs[i / LANES], i % LANES, history.kind,
                       values[history.exponent][0], over);
    }
    const bool half = LANES == 2 || (tape->dimension <= 2 && tape->history_count <= 2);
    lone->expand = !is_small(tape) || lone->packs[0].weighted ? expand_packs
                   : is_quadratic(tape)                       ? expand_quadratic
                   : half                                     ? expand_half_pack
                                                              : expand_one_pack;
    return lone;
}

/* The values and `unit` must be the same in every lane. The series are those of the first. */
static void expand_alone(lone_tape *restrict lone, series *restrict rows, vec unit)
{
    const ceu_tape *tape = lone->tape;
    const size_t dimension = (size_t)tape->dimension;
#define MULTIPLY_OUT(width) multiply_out(&lone->matrix, width)
    FOR_THIS_WIDTH(lone->matrix.width, MULTIPLY_OUT);
    lane_value *state = (lane_value *)lone->state;
    /* The spare lanes have no weight, but a NaN left there by a kink would still spread. */
    lone->state[(dimension - 1) / LANES] = v_all(0);
    for (size_t i = 0; i < dimension; i++) state[i] = rows[i][1][0];

    const size_t last = lone->expand(lone, rows, unit);
    for (size_t i = 0; i < dimension; i++) rows[i][last + 1] = v_all(state[i]);
    series *event = rows + first_sum(tape) + tape->sum_count - tape->output_count;
    for (size_t i = dimension; i < (size_t)tape->output_count; i++, event++)
        for (size_t k = 1; k <= last; k++)
            (*event)[k] = v_all(lone->outputs[i / LANES][k][i % LANES]);
}

#endif
