/* Events: the changes of sign of the event functions' series within a step. */
#ifndef CEU_EVENTS_H
#define CEU_EVENTS_H

#include "records.h"
#include "roots.h"

typedef struct {
    const ceu_event *events;
    vec *sides;  /* of each event row; NaN before a member's first step */
    vec *counts; /* of the occurrences so far */
    ceu_log found;
} event_watch;

/* A root in this step, as it stands in `found`. */
typedef struct {
    double member_lane, offset[2], event, row, lane;
} crossing;

enum { CROSSING_SIZE = sizeof(crossing) / sizeof(double) };

static inline void start_events(const taylor_jet *jet, event_watch *watch, int lane)
{
    for (int row = 0; row < jet->event_rows; row++)
        EACH_LANE (each)
            if (jet->packed || each == lane) {
                watch->sides[row][each] = NAN;
                watch->counts[row][each] = 0;
            }
}

/* The size of the time, and 1 in the user's unit of time, both in the unit of the series. */
typedef struct {
    double time, users_unit;
} clock_reading;

/* A root within rounding of the start is behind it, so that a restart from an event moves on.
 * Later, a value that is clearly on the other side has jumped there, which is no event. */
static inline double side_at_start(const num *function, int order, int lane, double side,
                                   double step, clock_reading now)
{
    double value = n_rounded(function[0])[lane], slope = n_rounded(function[1])[lane];
    if (!isnan(side)) return value * side < -0x1p-30 * fabs(slope) ? -side : side;
    /* A polynomial allows a step of any length, which then says nothing of its rounding. */
    if (n_rounded(function[order])[lane] == 0 && n_rounded(function[order - 1])[lane] == 0)
        step = fmin(step, fmax(now.time, now.users_unit));
    double reach = ldexp(step, 13 - PRECISION_BITS) + ldexp(now.time, 1 - PRECISION_BITS);
    if (fabs(value) <= reach * fabs(slope)) value = slope;
    return (value > 0) - (value < 0);
}

/* Take a root from double precision to that of the series. */
static inline dd polish(const num *function, int order, double root, double step)
{
    num offset = n_all(root), slope;
    for (int pass = 0; pass < 2 * (CEU_PARTS - 1); pass++) {
        num value = value_and_slope(function, order, offset, &slope), change = n_div(value, slope);
        offset =
            n_select(v_less(n_size(change), v_all(0x1p-26 * step)), n_sub(offset, change), offset);
    }
    return n_to_dd(offset);
}

static void search_function(const taylor_jet *jet, event_watch *watch, const num *function, int row,
                            int lane, double step, clock_reading now, bool *out_of_memory)
{
    int event = jet->packed ? jet->packed->event_at[row * LANES + lane] : row;
    if (event < 0) return;
    root_search search;
    search.order = jet->order;
    search.side = side_at_start(function, jet->order, lane, watch->sides[row][lane], step, now);
    double power = 1;
    for (int k = 0; k <= jet->order; k++, power *= step)
        search.coefficients[k] = n_rounded(function[k])[lane] * power;
    find_roots(&search);
    watch->sides[row][lane] = search.side;
    for (int i = 0; i < search.count; i++) {
        if (search.directions[i] * watch->events[event].direction < 0) continue;
        crossing *slot = (crossing *)extend_log(&watch->found, CROSSING_SIZE, out_of_memory);
        dd offset = polish(function, jet->order, search.roots[i] * step, step);
        if (slot)
            *slot = (crossing){
                jet->packed ? 0 : lane, {offset.high[lane], offset.low[lane]}, event, row, lane};
    }
}

static int by_time(const void *first, const void *second)
{
    const crossing *a = first, *b = second;
    double later = (a->offset[0] - b->offset[0]) + (a->offset[1] - b->offset[1]);
    if (later == 0) later = a->event - b->event;
    return (later > 0) - (later < 0);
}

static inline void log_event(const taylor_jet *jet, recorder *record, const lane_set *lanes,
                             series *slots, const crossing *at, dd offset, vec unit)
{
    int lane = (int)at->member_lane;
    double *row = extend_log(record->to->events, 4 + (size_t)component_count(jet) * CEU_PARTS,
                             &record->out_of_memory);
    if (!row) return;
    dd time = dd_add(lanes->time, dd_scale(offset, unit));
    row[0] = (double)lanes->member[lane];
    row[1] = at->event;
    row[2] = time.high[lane];
    row[3] = time.low[lane];
    find_state(jet, slots, lanes->carry, n_from_dd(offset), record->state);
    store_state(jet, record->state, lane, row + 4);
}

/* Go through the roots in order. Return the lanes that a terminal one stops, and cut their steps.
 */
static vbits meet_crossings(const taylor_jet *jet, event_watch *watch, recorder *record,
                            const lane_set *lanes, series *slots, num *step, vec unit)
{
    /* Roots this close count as one moment, so that all of them come before a stop. */
    const vec together = n_rounded(*step) * ldexp(1, 4 - PRECISION_BITS);
    crossing *found = (crossing *)watch->found.values;
    size_t count = watch->found.count / CROSSING_SIZE;
    qsort(found, count, sizeof *found, by_time);
    vbits stopped = {0};
    for (const crossing *at = found; at < found + count; at++) {
        int lane = (int)at->member_lane;
        dd offset = {v_all(at->offset[0]), v_all(at->offset[1])};
        if (stopped[lane] && dd_sub(offset, n_to_dd(*step)).high[lane] > together[lane]) continue;
        if (record->to->events) log_event(jet, record, lanes, slots, at, offset, unit);
        double occurrence = ++watch->counts[(int)at->row][(int)at->lane];
        if (stopped[lane] || occurrence != watch->events[(int)at->event].terminal) continue;
        vbits own = {0};
        own[lane] = ~(uint64_t)0;
        stopped |= own = for_member(jet, own);
        *step = n_select(own, n_from_dd(offset), *step);
    }
    watch->found.count = 0;
    return stopped;
}

static inline vbits find_events(const taylor_jet *jet, event_watch *watch, recorder *record,
                                const lane_set *lanes, series *slots, vbits moves, num *step,
                                vec unit)
{
    vec length = n_rounded(*step), square = length * length;
    if (jet->expand_events) jet->expand_events(jet->system, slots, length);
    for (int row = 0; row < jet->event_rows; row++) {
        const num *function = slots[jet->first_event_row + row];
        vec swings[2] = {v_all(0), v_all(0)};
        for (int k = jet->order; k > 0; k -= 2) {
            swings[0] = v_fma(swings[0], square, n_size(function[k]));
            if (k > 1) swings[1] = v_fma(swings[1], square, n_size(function[k - 1]));
        }
        vec swing = length * (jet->order % 2 ? swings[0] + length * swings[1]
                                             : swings[1] + length * swings[0]);
        vbits keeps_side = v_less(swing, watch->sides[row] * n_rounded(function[0]));
        for (unsigned left = v_lanes(moves & ~keeps_side); left; left &= left - 1) {
            int lane = __builtin_ctz(left);
            clock_reading now = {fabs(lanes->time.high[lane] / unit[lane]), fabs(1 / unit[lane])};
            search_function(jet, watch, function, row, lane, length[lane], now,
                            &record->out_of_memory);
        }
    }
    return watch->found.count ? meet_crossings(jet, watch, record, lanes, slots, step, unit)
                              : (vbits){0};
}

#endif
