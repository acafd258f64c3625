/* What a system tells the Taylor stepper, and the state of the lanes that the stepper's parts
 * share.
 *
 * Usually every lane carries one member, with its own time and step. A jet may instead be `packed`:
 * one member's components are spread across the lanes, which then all hold the same time and step.
 */
#ifndef CEU_JET_H
#define CEU_JET_H

#include <stdlib.h>
#include <string.h>

#include "ceulib.h"
#include "series.h"

typedef struct {
    vec unit;
    const vec *carry; /* what rounding has left out of each row of the state */
    unsigned busy;    /* a bit for each lane in use */
    bool refilled;    /* some lane has new parameters */
} step_start;

/* Where a packed jet keeps things, each as row * LANES + lane. */
typedef struct {
    int count;
    const int32_t *components; /* [count] */
    const int32_t *event_at;   /* by place among the event rows: the event there, or -1 */
} packing;

/* Its rows begin with the state, the time and the parameters. */
typedef struct {
    int dimension, parameter_count, group_count;
    const int32_t *group_sizes;
    int first_event_row, event_rows;
    int guard_rows;      /* after those: the arguments of exponentials and the like */
    bool each_component; /* hold every component of the first group to its own size as well */
    const packing *packed;
    int order;
    double precision_bits;
    /* If set, the state is pairs (x, dx/dt), and only the series of each x is filled and read.
     * That halves the memory that a step goes through, but nothing can be recorded. */
    bool second_order;
    /* The share of the estimated step that the first one may take. A system whose coefficients may
     * vanish at the start by symmetry needs a small one; steps then at most double. */
    double first_step_share;
    size_t cost; /* convolutions in one expansion, which paces the polling */
    /* Given coefficient 0 of each input row, fill the series of the state and of the event
     * functions, in (t - now) / unit. */
    void (*expand)(const void *system, series *slots, const step_start *);
    /* Optional: the step in units, where the sizes of the groups are not the measure of it. */
    vec (*own_step)(const void *system, series *slots);
    /* Optional: fill the series of the event functions only now that the step is known. */
    void (*expand_events)(const void *system, series *slots, vec step);
    /* Optional. A series can be blind to what lies ahead: a kink, or a switch that is still flat to
     * rounding. Given the state's change over a step and the time there, this fills in the true
     * rates and then the event functions; a step whose series disagree with them is shortened. */
    void (*values_at_end)(const void *system, series *slots, const num *change, num time,
                          unsigned busy, num *values);
    /* With that, and called just after it: how far rounding may have moved those values. */
    void (*rounding_at_end)(const void *system, unsigned busy, vec *bounds);
    /* If not, only steps that the last coefficients did not set are checked: those may vanish. */
    bool may_be_blind;
    const void *system;
} taylor_jet;

typedef struct {
    dd time, end;
    vec start;
    vec unit;    /* signed with the direction of integration */
    vec longest; /* bound on the length of the next step */
    vec share, steps;
    vec review;         /* the number of steps at which to ask whether to go on */
    vec straight_steps; /* in a row, taken with no series */
    vbits busy;
    bool refilled;
    size_t member[LANES], next_member;
    vec *carry;
} lane_set;

static inline void *allocate_zeroed(size_t bytes)
{
    bytes = (bytes / sizeof(dd) + 1) * sizeof(dd);
    void *memory = aligned_alloc(sizeof(vec), bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

/* The number of components of one member, and of members in the lanes. */
INLINE int component_count(const taylor_jet *jet)
{
    return jet->packed ? jet->packed->count : jet->dimension;
}
INLINE int member_lanes(const taylor_jet *jet) { return jet->packed ? 1 : LANES; }

typedef struct {
    int row, lane;
} place;

INLINE place place_of(const taylor_jet *jet, int component, int lane)
{
    if (!jet->packed) return (place){component, lane};
    return (place){jet->packed->components[component] / LANES,
                   jet->packed->components[component] % LANES};
}

/* A mask that is set in every lane of a member where it is set in any. */
INLINE vbits for_member(const taylor_jet *jet, vbits mask)
{
    return jet->packed ? v_mask(v_any(mask)) : mask;
}

/* Write the state that `values` holds for the member in a lane. */
INLINE void store_state(const taylor_jet *jet, const num *values, int lane, double *state)
{
    for (int i = 0; i < component_count(jet); i++) {
        place at = place_of(jet, i, lane);
        n_store(&values[at.row], at.lane, state + i * CEU_PARTS);
    }
}

/* The changes of `count` rows over a step. Many chains at once hide Horner's latency. */
INLINE void changes_over(series *slots, int order, int count, num step, num *change)
{
    num square = n_mul(step, step), even[6], odd[6];
    for (int i = 0; i < count; i++) {
        even[i] = slots[i][order - order % 2];
        odd[i] = order % 2 ? slots[i][order] : n_all(0);
    }
    for (int k = order - order % 2 - 2; k > 0; k -= 2)
        for (int i = 0; i < count; i++) {
            even[i] = n_fma(even[i], square, slots[i][k]);
            odd[i] = n_fma(odd[i], square, slots[i][k + 1]);
        }
    for (int i = 0; i < count; i++)
        change[i] = n_mul(n_fma(n_fma(odd[i], step, even[i]), step, slots[i][1]), step);
}

/* The same for `count` rows that are pairs (x, dx/dt). */
INLINE void paired_changes_over(series *slots, int order, int count, num step, vec per_unit,
                                num *change)
{
    /* With x = x0 + x1 s + s^2 tail, these sums become the tail and its slope. */
    num sum[10];
    for (int i = 0; i < count; i++) sum[i] = i % 2 ? n_all(0) : slots[i][order];
    UNROLLED
    for (int k = order - 1; k > 1; k--)
        for (int i = count - 1; i >= 0; i--)
            sum[i] = n_fma(sum[i], step, i % 2 ? sum[i - 1] : slots[i][k]);
    for (int i = 0; i < count; i += 2) {
        change[i] = n_mul(n_fma(sum[i], step, slots[i][1]), step);
        change[i + 1] =
            n_mul(n_fma(sum[i + 1], step, n_scale(sum[i], v_all(2))), n_scale(step, per_unit));
    }
}

INLINE void state_changes(const taylor_jet *jet, series *slots, num step, vec per_unit, num *change)
{
    int done = 0;
#define IN_BLOCKS_OF(count) for (; done + count <= jet->dimension; done += count)
    if (jet->second_order) {
        IN_BLOCKS_OF (10)
            paired_changes_over(slots + done, jet->order, 10, step, per_unit, change + done);
        IN_BLOCKS_OF (8)
            paired_changes_over(slots + done, jet->order, 8, step, per_unit, change + done);
        IN_BLOCKS_OF (2)
            paired_changes_over(slots + done, jet->order, 2, step, per_unit, change + done);
        return;
    }
    IN_BLOCKS_OF (6) changes_over(slots + done, jet->order, 6, step, change + done);
    IN_BLOCKS_OF (4) changes_over(slots + done, jet->order, 4, step, change + done);
    IN_BLOCKS_OF (2) changes_over(slots + done, jet->order, 2, step, change + done);
    IN_BLOCKS_OF (1) changes_over(slots + done, jet->order, 1, step, change + done);
#undef IN_BLOCKS_OF
}

static inline num value_and_slope(const num *polynomial, int order, num x, num *slope)
{
    num value = polynomial[order];
    *slope = n_all(0);
    for (int k = order - 1; k >= 0; k--) {
        *slope = n_fma(*slope, x, value);
        value = n_fma(value, x, polynomial[k]);
    }
    return value;
}

/* The step, in units, at which the last two terms fall `bits` below `size`. Terms fall by about
 * three bits an order. */
INLINE vec log2_step_for(vec size, vec previous, vec last, int order, double bits)
{
    vec size_bits = v_rough_log2(size) - bits;
    return v_min((size_bits + 3 - v_rough_log2(previous)) * (1.0 / (order - 1)),
                 (size_bits - v_rough_log2(last)) * (1.0 / order));
}

#endif
