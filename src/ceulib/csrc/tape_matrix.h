/* The combinations of a tape multiplied out into one matrix, for a single trajectory.
 *
 * It has a column for each row of series: what that row adds to each output. The outputs are the
 * rates and the event functions, and then the left and the right operands of each vector of
 * histories. A column of zeros follows the state's and the histories', so both can go in pairs.
 */
#ifndef CEU_TAPE_MATRIX_H
#define CEU_TAPE_MATRIX_H

#include "tape_values.h"

/* As many vectors of outputs as leave their sums in registers. */
enum { MOST_OUTPUTS = 12 };

#define EACH_OUTPUT(v)                                                                             \
    _Pragma("GCC unroll 12")                                                                       \
    for (size_t v = 0; v < width; v++)

/* Do `action(width)` with the width as a constant. */
#define ONE_WIDTH(width, action)                                                                   \
    case width: action(width); break;
#define FOUR_WIDTHS(width, action)                                                                 \
    ONE_WIDTH(width, action)                                                                       \
    ONE_WIDTH(width + 1, action)                                                                   \
    ONE_WIDTH(width + 2, action)                                                                   \
    ONE_WIDTH(width + 3, action)
#define FOR_THIS_WIDTH(width, action)                                                              \
    switch (width) {                                                                               \
        FOUR_WIDTHS(1, action)                                                                     \
        FOUR_WIDTHS(5, action)                                                                     \
        FOUR_WIDTHS(9, action)                                                                     \
    default: __builtin_unreachable();                                                              \
    }

/* One part of a combination, which hands its column down: result = base + weight * source. */
typedef struct {
    vec *result;
    const vec *base, *source, *weight;
} hand_down;

/* `fixed` holds the share of each column that no step changes. */
typedef struct {
    vec *columns, *fixed;
    const vec *time, *waves, *histories; /* among `columns` */
    hand_down *steps, *steps_end;
    size_t width, rate_vectors;
} tape_matrix;

INLINE int vectors_for(int count) { return (count + LANES - 1) / LANES; }
INLINE int matrix_width(const ceu_tape *tape)
{
    return vectors_for(tape->output_count) + 2 * vectors_for(tape->history_count);
}

/* Where the column of a row starts. The rates count as rows, after the combinations. */
INLINE size_t column_of(const ceu_tape *tape, int row)
{
    return (size_t)((row + (row >= tape->dimension) + (row >= first_sum(tape))) *
                    matrix_width(tape));
}

INLINE size_t matrix_vectors(const ceu_tape *tape)
{
    return column_of(tape, first_sum(tape) + tape->sum_count);
}

INLINE size_t matrix_bytes(const ceu_tape *tape)
{
    return 2 * matrix_vectors(tape) * sizeof(vec) + (size_t)tape->part_count * sizeof(hand_down) +
           (size_t)(first_sum(tape) + tape->sum_count) * sizeof(bool);
}

static void seed_columns(const ceu_tape *tape, const tape_matrix *matrix)
{
    const int first_rate = first_sum(tape) + tape->sum_count - tape->dimension;
    for (int i = 0; i < tape->output_count; i++) {
        int row = first_rate + (i < tape->dimension ? i : i - tape->output_count);
        matrix->fixed[column_of(tape, row) + (size_t)i / LANES][i % LANES] = 1;
    }
    for (int i = 0; i < tape->history_count; i++) {
        vec *operands = matrix->fixed + matrix->rate_vectors + 2 * (size_t)(i / LANES);
        /* A pack takes the whole of a square's sum, where the tape expects half. */
        operands[column_of(tape, tape->histories[i].left)][i % LANES] =
            tape->histories[i].kind == CEU_SQUARE_HISTORY ? 0.5 : 1;
        operands[column_of(tape, tape->histories[i].right) + 1][i % LANES] = 1;
    }
}

/* Lay the matrix out in `memory`, which is matrix_bytes of zeros. `values` must hold the constants
 * already: the parts that need nothing else are handed down here, last to first. */
static tape_matrix link_matrix(const ceu_tape *tape, const vec *values, vec *memory)
{
    const size_t size = matrix_vectors(tape);
    tape_matrix matrix = {
        .columns = memory,
        .fixed = memory + size,
        .time = memory + column_of(tape, tape->dimension),
        .waves = memory + column_of(tape, input_count(tape)),
        .histories = memory + column_of(tape, first_history(tape)),
        .steps = (hand_down *)(memory + 2 * size),
        .width = (size_t)matrix_width(tape),
        .rate_vectors = (size_t)vectors_for(tape->output_count),
    };
    matrix.steps_end = matrix.steps;
    bool *varies = (bool *)(matrix.steps + tape->part_count);
    seed_columns(tape, &matrix);
    const ceu_part *part = tape->parts + tape->part_count;
    for (int sum = tape->sum_count - 1; sum >= 0; sum--) {
        const int row = first_sum(tape) + sum;
        const vec *source = (varies[row] ? matrix.columns : matrix.fixed) + column_of(tape, row);
        for (const ceu_part *first = part - tape->part_counts[sum]; part > first;) {
            part--;
            vec *result = matrix.columns + column_of(tape, part->row), *fixed = result + size;
            if (varies[row] || !is_constant(tape, part->weight)) {
                *matrix.steps_end++ = (hand_down){result, varies[part->row] ? result : fixed,
                                                  source, values + part->weight};
                varies[part->row] = true;
            } else
                for (size_t v = 0; v < matrix.width; v++)
                    fixed[v] = v_fma(values[part->weight], source[v], fixed[v]);
        }
    }
    memcpy(matrix.columns, matrix.fixed, size * sizeof(vec));
    return matrix;
}

/* Bring the columns up to date with the values. */
INLINE void multiply_out(const tape_matrix *matrix, size_t width)
{
    for (const hand_down *step = matrix->steps, *end = matrix->steps_end; step < end; step++) {
        const hand_down own = *step;
        const vec weight = *own.weight;
        EACH_OUTPUT (v) own.result[v] = v_fma(weight, own.source[v], own.base[v]);
    }
}

#endif
