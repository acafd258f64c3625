/* The tape interpreter: the jet of any traced function. Tapes must pass ceu_tape_fault first.
 *
 * Each order is two flat loops, with nothing to decode: the histories, which do not depend on each
 * other, and then linear combinations whose weights are values of order 0.
 */
#include "variant.h"

/* Event functions take the rates one order further, and an integral is found one more ahead. */
enum { HIGHEST_ORDER = 2 + (CEU_PARTS == 1 ? CEU_HIGHEST_ORDER : CEU_HIGHEST_DOUBLE_DOUBLE_ORDER) };

#include "stepper.h"
#include "tape_histories.h"
#include "tape_rounding.h"

/* One trajectory cannot fill eight lanes, and narrower vectors run at least as fast. */
#if LANES > 4
ceu_result CEU_VARIANT_FOR(avx2, tape_integrate)(const ceu_tape *, const ceu_members *,
                                                 const ceu_control *);
#elif CEU_PARTS == 1
#define CAN_RUN_ALONE
#include "tape_alone.h"
#endif

/* A tape with its indices turned into addresses. */
typedef struct {
    const ceu_tape *tape;
    int last_order;
    num *values, *trial;          /* at the start of a step, and at its end */
    vec *rounding;                /* of `trial` */
    linked_history *histories[2]; /* for even orders, and for odd ones */
    combination_list combinations;
    scaled_reciprocal over[TERMS + 1];
    rough_factors factors;
    void *alone; /* a lone_tape, if that is to do the expanding */
} linked_tape;

/* Fill the values, and the first coefficients. `alone` spreads the first lane over all. */
INLINE void start_series(const linked_tape *linked, series *rows, const step_start *at, bool alone)
{
    const ceu_tape *tape = linked->tape;
    const int dimension = tape->dimension;
    num *values = linked->values;
    for (int i = 0; i < (at->refilled ? input_count(tape) : dimension + 1); i++)
        values[i] = alone ? n_from(v_all(n_rounded(rows[i][0])[0])) : rows[i][0];
    fill_values(tape, at->refilled ? 0 : tape->constant_count, values,
                alone ? ALL_LANES : at->busy);
    if (at->refilled)
        memcpy(linked->trial, values,
               (size_t)(first_result(tape) + tape->constant_count) * sizeof(num));

    for (int i = 0; i < dimension; i++) rows[i][1] = n_scale(values[tape->outputs[i]], at->unit);
    for (int i = 0; i < tape->event_count; i++)
        linked->combinations.rates[i - tape->event_count].result[0] =
            values[tape->outputs[dimension + i]];
    for (int i = 0; i < tape->wave_count; i++) {
        const ceu_wave wave = tape->waves[i];
        fill_wave(rows[input_count(tape) + i], values[wave.slope], values[wave.curvature],
                  values[wave.sign], n_scale(values[wave.frequency], at->unit));
    }
}

static void expand_tape(const void *system, series *rows, const step_start *at)
{
    const linked_tape *linked = system;
    const combination_list list = linked->combinations;
    start_series(linked, rows, at, false);
    start_combinations(list, linked->values, at->unit);
    const size_t last = (size_t)linked->last_order;
    const size_t odd_is_idle = linked->histories[1]->kind == CEU_HISTORY_KINDS;
    const combination *sum = list.first;
    for (size_t order = 1;; sum = list.past_turns) {
        fill_sums(sum, list.rates, order);
        if (CEU_PARTS == 2 || order + 1 < FIRST_ROUGH_DIVISOR)
            fill_rates(list, order, at->unit, linked->over, &linked->factors, false);
        else
            fill_rates(list, order, at->unit, linked->over, &linked->factors, true);
        if (order++ == last) return;
#define FILL(k) fill_histories(linked->histories[(k) % 2], list.first, linked->over, k)
        if (!(order & odd_is_idle)) FOR_THIS_ORDER((int)order, FILL);
    }
}

#ifdef CAN_RUN_ALONE
static void expand_lone_tape(const void *system, series *rows, const step_start *at)
{
    const linked_tape *linked = system;
    const step_start spread = {v_all(at->unit[0]), at->carry, at->busy, at->refilled};
    start_series(linked, rows, &spread, true);
    expand_alone(linked->alone, rows, spread.unit);
}

/* Return NULL for lack of memory. */
static lone_tape *link_member_alone(const linked_tape *linked, const double *parameters)
{
    const ceu_tape *tape = linked->tape;
    for (int i = 0; i < tape->parameter_count; i++)
        linked->values[tape->dimension + 1 + i] = v_all(parameters[i]);
    fill_values(tape, 0, linked->values, ALL_LANES);
    return link_alone(tape, linked->values, linked->over, linked->last_order);
}
#endif

static void tape_values_at_end(const void *system, series *rows, const num *change, num time,
                               unsigned busy, num *values)
{
    const linked_tape *linked = system;
    const ceu_tape *tape = linked->tape;
    for (int i = 0; i < tape->dimension; i++) linked->trial[i] = n_add(rows[i][0], change[i]);
    linked->trial[tape->dimension] = time;
    fill_values(tape, tape->constant_count, linked->trial, busy);
    for (int i = 0; i < tape->output_count - tape->guard_count; i++)
        values[i] = linked->trial[tape->outputs[i]];
}

static void tape_rounding_at_end(const void *system, unsigned busy, vec *bounds)
{
    const linked_tape *linked = system;
    const ceu_tape *tape = linked->tape;
    fill_rounding(tape, linked->trial, linked->rounding, busy);
    for (int i = 0; i < tape->output_count - tape->guard_count; i++)
        bounds[i] = linked->rounding[tape->outputs[i]];
}

ceu_result CEU_VARIANT(tape_integrate)(const ceu_tape *tape, const ceu_members *members,
                                       const ceu_control *control)
{
    const bool alone = control->alone && members->count == 1;
#if LANES > 4
    if (alone) return CEU_VARIANT_FOR(avx2, tape_integrate)(tape, members, control);
#endif
    const int row_count = first_sum(tape) + tape->sum_count - tape->dimension;
    const size_t list_length = (size_t)tape->history_count + 1;
    /* After the tape's rows come a spare one for each history, and one for the rates. */
    series *rows = allocate_zeroed(((size_t)row_count + list_length) * sizeof(series));
    linked_history *lists = allocate_zeroed(2 * list_length * sizeof(linked_history));
    combination *sums = allocate_zeroed((size_t)tape->sum_count * sizeof(combination));
    linked_tape linked = {
        .tape = tape,
        .last_order = control->order - !tape->event_count,
        .values = allocate_values(tape),
        .trial = allocate_values(tape),
        .rounding =
            allocate_zeroed((size_t)(first_result(tape) + tape->instruction_count) * sizeof(vec)),
    };
    const bool has_memory =
        rows && lists && linked.values && linked.trial && linked.rounding && sums;
    for (int k = 1; k <= TERMS; k++) linked.over[k] = reciprocal_of(k, v_all(1));
    fill_rough_factors(&linked.factors);
    void (*expand)(const void *, series *, const step_start *) = expand_tape;
#ifdef CAN_RUN_ALONE
    if (has_memory && alone && suits_alone(tape))
        linked.alone = link_member_alone(&linked, members->parameters);
    if (linked.alone) expand = expand_lone_tape;
#else
    (void)alone;
#endif
    const taylor_jet jet = {
        .dimension = tape->dimension,
        .parameter_count = tape->parameter_count,
        .group_count = tape->group_count,
        .group_sizes = tape->group_sizes,
        .first_event_row = row_count - tape->event_count,
        .event_rows = tape->event_count - tape->guard_count,
        .guard_rows = tape->guard_count,
        .each_component = true,
        .order = control->order,
        .precision_bits = control->precision_bits,
        .first_step_share = 1.0 / 16,
        .cost =
            (size_t)(4 + tape->instruction_count / 8 + tape->part_count / 4 + tape->history_count),
        .expand = expand,
        .values_at_end = tape_values_at_end,
        .rounding_at_end = tape_rounding_at_end,
        .may_be_blind = tape->may_be_blind,
        .system = &linked,
    };
    ceu_result result = CEU_NO_MEMORY;
    if (has_memory) {
        for (size_t odd = 0; odd < 2; odd++) {
            linked.histories[odd] = lists + odd * list_length;
            link_histories(tape, rows, rows + row_count, linked.values, odd, linked.histories[odd]);
        }
        linked.combinations =
            link_combinations(tape, rows, rows[row_count + tape->history_count], sums);
        result = integrate(&jet, rows, members, control);
    }
    void *allocated[] = {rows,  linked.values, linked.trial, linked.rounding,
                         lists, sums,          linked.alone};
    for (size_t i = 0; i < sizeof allocated / sizeof *allocated; i++) free(allocated[i]);
    return result;
}

ceu_result CEU_VARIANT(tape_evaluate)(const ceu_tape *tape, size_t count, const double *inputs,
                                      double *outputs)
{
    num *values = allocate_values(tape);
    if (!values) return CEU_NO_MEMORY;
    for (size_t done = 0; done < count; done += LANES) {
        int used = count - done < LANES ? (int)(count - done) : LANES;
        for (int lane = 0; lane < used; lane++)
            for (int i = 0; i < input_count(tape); i++, inputs += CEU_PARTS)
                n_load(&values[i], lane, inputs);
        fill_values(tape, 0, values, (1u << used) - 1);
        for (int lane = 0; lane < used; lane++)
            for (int i = 0; i < tape->output_count - tape->guard_count; i++, outputs += CEU_PARTS)
                n_store(&values[tape->outputs[i]], lane, outputs);
    }
    free(values);
    return CEU_OK;
}
