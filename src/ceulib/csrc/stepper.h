/* The adaptive Taylor stepper. Each jet includes it, so that its sizes are known when compiling.
 *
 * A lane takes the next member when it is done. No decision looks across members: that is why
 * results do not depend on lane neighbours. Series are in a local time whose unit is a power of two
 * near the last step, so coefficients neither overflow nor underflow, whatever the problem's units.
 */
#ifndef CEU_STEPPER_H
#define CEU_STEPPER_H

#include "events.h"
#include "step_control.h"

#define SMALLEST_UNIT 0x1p-1000
/* The pace is first judged after this many steps, and again each time they have doubled. */
#define FIRST_REVIEW 0x1p18
/* Enough to leave a kink. A path that stays on one fails, since these errors would add up. */
#define MOST_STRAIGHT_STEPS 8

typedef struct {
    const ceu_members *members;
    const ceu_control *control;
    series *slots;
    num *change; /* of each row of the state over a step, with room for `values_at_end` after it */
    vec *rounding; /* of those values */
    lane_set lanes;
    recorder record;
    event_watch watch;
    bool recording;
} integration;

/* In a packed jet the first lane speaks for all. */
INLINE void set_for_member(const taylor_jet *jet, vec *values, int lane, double value)
{
    if (jet->packed)
        *values = v_all(value);
    else
        (*values)[lane] = value;
}

static inline double span_of(const ceu_members *members, size_t member)
{
    const double *start = members->time + 2 * member, *end = members->end + 2 * member;
    return (end[0] - start[0]) + (end[1] - start[1]);
}

/* Put the next member in a lane, or leave the lane idle. */
INLINE void refill(const taylor_jet *jet, integration *run, int lane)
{
    const ceu_members *members = run->members;
    lane_set *lanes = &run->lanes;
    /* A member with no finite span would neither move nor fail. */
    for (; lanes->next_member < members->count && !isfinite(span_of(members, lanes->next_member));
         lanes->next_member++) {
        members->outcome[lanes->next_member] = CEU_NOT_FINITE;
        members->steps[lanes->next_member] = 0;
    }
    bool idle = lanes->next_member == members->count;
    EACH_LANE (each)
        if (jet->packed || each == lane) lanes->busy[each] = idle ? 0 : ~(uint64_t)0;
    if (idle) return;

    size_t member = lanes->member[lane] = lanes->next_member++;
    const double *state = members->state + member * (size_t)component_count(jet) * CEU_PARTS;
    for (int i = 0; i < component_count(jet); i++) {
        place at = place_of(jet, i, lane);
        n_load(run->slots[at.row], at.lane, state + i * CEU_PARTS);
        lanes->carry[at.row][at.lane] = 0;
    }
    const double *parameters =
        members->parameters + member * (size_t)jet->parameter_count * CEU_PARTS;
    for (int i = 0; i < jet->parameter_count; i++)
        n_load(run->slots[jet->dimension + 1 + i], lane, parameters + i * CEU_PARTS);

    const double *start = members->time + 2 * member, *end = members->end + 2 * member;
    double span = span_of(members, member), first_step = run->control->first_step;
    double longest = fabs(span) < run->control->max_step ? fabs(span) : run->control->max_step;
    if (first_step > 0 && first_step < longest) longest = first_step;
    set_for_member(jet, &lanes->start, lane, start[0]);
    set_for_member(jet, &lanes->time.high, lane, start[0]);
    set_for_member(jet, &lanes->time.low, lane, start[1]);
    set_for_member(jet, &lanes->end.high, lane, end[0]);
    set_for_member(jet, &lanes->end.low, lane, end[1]);
    set_for_member(jet, &lanes->longest, lane, longest);
    set_for_member(jet, &lanes->unit, lane,
                   copysign(longest > SMALLEST_UNIT ? longest : SMALLEST_UNIT, span));
    set_for_member(jet, &lanes->share, lane, first_step > 0 ? 1 : jet->first_step_share);
    set_for_member(jet, &lanes->steps, lane, 0);
    set_for_member(jet, &lanes->straight_steps, lane, 0);
    set_for_member(jet, &lanes->review, lane,
                   run->control->max_steps < FIRST_REVIEW ? run->control->max_steps : FIRST_REVIEW);
    lanes->refilled = true;
    if (run->recording) start_samples(&run->record, lanes, lane);
    start_events(jet, &run->watch, lane);
}

INLINE void retire(const taylor_jet *jet, integration *run, int lane, ceu_outcome outcome)
{
    const ceu_members *members = run->members;
    size_t member = run->lanes.member[lane];
    double *state = members->state + member * (size_t)component_count(jet) * CEU_PARTS;
    for (int i = 0; i < component_count(jet); i++) {
        place at = place_of(jet, i, lane);
        n_store(run->slots[at.row], at.lane, state + i * CEU_PARTS);
    }
    members->time[2 * member] = run->lanes.time.high[lane];
    members->time[2 * member + 1] = run->lanes.time.low[lane];
    members->outcome[member] = (uint8_t)outcome;
    members->steps[member] = (int64_t)run->lanes.steps[lane];
}

/* The lanes in which the state after the step, and the event functions, are finite. */
INLINE vbits stays_finite(const taylor_jet *jet, series *slots, const num *change)
{
    vec total = v_all(0);
    for (int i = 0; i < jet->dimension; i++) total += n_rounded(slots[i][0]) + n_rounded(change[i]);
    for (int row = 0; row < jet->event_rows; row++) {
        const num *function = slots[jet->first_event_row + row];
        total += n_rounded(function[0]) + n_rounded(function[jet->order]);
    }
    return ~for_member(jet, ~v_finite(total));
}

typedef struct {
    vbits at_end, at_event, not_finite, vanished;
} step_report;

/* Take one step in every busy lane, or shorten the lane's unit of time and try again next time. */
INLINE step_report advance(const taylor_jet *jet, integration *run)
{
    lane_set *lanes = &run->lanes;
    series *slots = run->slots;
    num *change = run->change;
    vec unit_size = v_binade(lanes->unit), unit = v_copysign(unit_size, lanes->unit);
    vec per_unit = 1 / unit;
    slots[jet->dimension][0] = n_from_dd(lanes->time);
    slots[jet->dimension][1] = n_from(unit);
    jet->expand(jet->system, slots,
                &(step_start){unit, lanes->carry, v_lanes(lanes->busy), lanes->refilled});
    lanes->refilled = false;
    vbits straight = {0};
    if (jet->may_be_blind)
        straight = straighten_at_kink(
            jet, slots, lanes->busy & v_less(lanes->straight_steps, v_all(MOST_STRAIGHT_STEPS)));

    /* Below this a step is lost in the time as the jet sees it. */
    vec resolution =
        v_max(v_abs(lanes->time.high) * ldexp(1, -PRECISION_BITS), v_all(SMALLEST_UNIT));
    vec accurate = accurate_step(jet, slots, lanes->busy);
    vec length = v_min(accurate, lanes->longest * v_abs(per_unit));

    if (jet->guard_rows)
        length = v_min(v_max(guarded_step(jet, slots), 256 * resolution * v_abs(per_unit)), length);
    vbits cautious = lanes->busy & v_less(lanes->share, v_all(1));
    if (v_any(cautious)) {
        vec first = length * lanes->share;
        if (!jet->packed) first = v_min(time_to_change(jet, slots), first);
        length = v_select(cautious, v_min(length, v_max(first, 16 * resolution * v_abs(per_unit))),
                          length);
    }
    num remaining = n_from_dd(dd_scale(dd_sub(lanes->end, lanes->time), per_unit));
    vbits at_end = v_at_most(n_rounded(remaining), length), at_event = {0};
    num step = n_select(at_end, remaining, n_from(length));

    state_changes(jet, slots, step, per_unit, change);
    vbits finite = stays_finite(jet, slots, change);
    vbits moves = lanes->busy & finite & v_at_most(v_all(SHORTEST_IN_UNITS), accurate);
    dd later = dd_add(lanes->time, dd_scale(n_to_dd(step), unit));
    vbits doubtful = lanes->busy & (v_less(length, accurate) | v_mask(jet->may_be_blind));
    if (jet->values_at_end && v_any(doubtful)) {
        /* What happens within a step this short counts as a jump. */
        vec brief = v_max(256 * resolution, 0x1p-30 * v_abs(lanes->time.high - lanes->start));
        num *values = change + jet->dimension;
        jet->values_at_end(jet->system, slots, change, n_from_dd(later), v_lanes(lanes->busy),
                           values);
        vbits is_brief = v_less(length * unit_size, brief);
        vbits agree =
            ~doubtful | series_agree(jet, slots, change, values, NULL, step, unit, is_brief);
        /* No shorter step would cure a mismatch that comes from rounding in the rates. */
        if (v_any(~agree)) {
            jet->rounding_at_end(jet->system, v_lanes(lanes->busy), run->rounding);
            agree |= series_agree(jet, slots, change, values, run->rounding, step, unit, is_brief);
        }
        accurate = v_select(agree, accurate, v_min(accurate, 0.25 * n_size(step)));
        moves &= agree;
        for (int i = 0; i < jet->dimension + jet->event_rows; i++)
            finite &= ~doubtful | v_finite(n_rounded(values[i]));
    }
    if (jet->event_rows)
        at_event = find_events(jet, &run->watch, &run->record, lanes, slots, moves, &step, unit);
    if (jet->event_rows && v_any(at_event)) {
        state_changes(jet, slots, step, per_unit, change);
        later = dd_add(lanes->time, dd_scale(n_to_dd(step), unit));
    }
    if (run->recording) record_step(jet, &run->record, lanes, slots, moves, step, unit);
    /* A branch lets the next step start before the checks on this one are through. */
    if (v_any(~moves))
        for (int i = 0; i < jet->dimension; i++) change[i] = n_select(moves, change[i], n_all(0));
    for (int i = 0; i < jet->dimension; i++)
        slots[i][0] = n_accumulate(slots[i][0], change[i], &lanes->carry[i]);

    at_end &= moves & ~at_event;
    lanes->time = dd_select(at_end, lanes->end, dd_select(moves, later, lanes->time));
    vec taken = length * unit_size;
    vec better_unit = v_select(finite, accurate, v_all(0x1p-32)) * unit_size;
    vec next_unit = v_select(moves, taken, better_unit);
    lanes->unit = v_select(lanes->busy, v_copysign(next_unit, unit), unit);
    vec max_step = v_all(run->control->max_step);
    lanes->longest = v_min(v_select(moves, 2 * taken, better_unit), max_step);
    lanes->share = v_select(moves, v_all(1), lanes->share);
    lanes->steps += v_where(moves, v_all(1));
    if (jet->may_be_blind)
        lanes->straight_steps =
            v_select(moves, v_where(straight, lanes->straight_steps + 1), lanes->straight_steps);

    vbits stuck = ~v_at_most(resolution, next_unit);
    return (step_report){at_end, at_event, stuck & ~finite, stuck & finite};
}

/* Return whether a member that has come to its review may go on, and set the next review. */
static inline bool passes_review(const taylor_jet *jet, integration *run, int lane)
{
    lane_set *lanes = &run->lanes;
    double steps = lanes->steps[lane], limit = run->control->max_steps, start = lanes->start[lane];
    double done = (lanes->time.high[lane] - start) / (lanes->end.high[lane] - start);
    set_for_member(jet, &lanes->review, lane, fmin(2 * steps, limit));
    /* An early pace may belong to a passing close encounter, so it gets the benefit of the doubt.
     */
    double doubt = steps < 16 * FIRST_REVIEW ? 10 : 1;
    return steps < limit && !(run->control->foresee && steps > doubt * limit * done);
}

INLINE ceu_result run_members(const taylor_jet *jet, integration *run)
{
    const size_t work_between_polls = (size_t)(1 << 17) / (CEU_PARTS == 1 ? 1 : 32);
    const ceu_control *control = run->control;
    lane_set *lanes = &run->lanes;
    for (int lane = 0; lane < member_lanes(jet); lane++) refill(jet, run, lane);

    for (size_t work = 0; v_any(lanes->busy); work += jet->cost) {
        if (work >= work_between_polls) {
            work = 0;
            if (control->interrupted && control->interrupted(control->context))
                return CEU_INTERRUPTED;
        }
        step_report report = advance(jet, run);
        if (run->record.out_of_memory) return CEU_NO_MEMORY;
        bool full = run->recording && any_log_is_full(&control->records);
        vbits done = report.at_end | report.at_event | report.not_finite | report.vanished;
        unsigned due =
            v_lanes(lanes->busy & (done | v_at_most(lanes->review, lanes->steps) | v_mask(full)));
        for (due &= jet->packed ? 1 : due; due; due &= due - 1) {
            int lane = __builtin_ctz(due);
            if (!done[lane] && !full && passes_review(jet, run, lane)) continue;
            ceu_outcome outcome = report.at_end[lane]       ? CEU_REACHED_END
                                  : report.at_event[lane]   ? CEU_REACHED_EVENT
                                  : report.not_finite[lane] ? CEU_NOT_FINITE
                                  : report.vanished[lane]   ? CEU_STEP_VANISHED
                                  : full                    ? CEU_LOG_FULL
                                                            : CEU_STEP_LIMIT;
            retire(jet, run, lane, outcome);
            refill(jet, run, lane);
        }
    }
    return CEU_OK;
}

/* Integrate all members. `slots` is the jet's workspace, zeroed but for what the jet put there. */
INLINE ceu_result integrate(const taylor_jet *jet, series *slots, const ceu_members *members,
                            const ceu_control *control)
{
    size_t dimension = (size_t)jet->dimension, events = (size_t)jet->event_rows;
    num *numbers = allocate_zeroed((3 * dimension + events) * sizeof(num) +
                                   (2 * dimension + 3 * events) * sizeof(vec));
    if (!numbers) return CEU_NO_MEMORY;
    vec *vectors = (vec *)(numbers + 3 * dimension + events);
    const ceu_records *records = &control->records;
    integration run = {
        .members = members,
        .control = control,
        .slots = slots,
        .change = numbers + dimension,
        .rounding = vectors + dimension + 2 * events,
        .lanes = {.unit = v_all(1), .carry = vectors},
        .record = {.to = records, .state = numbers},
        .watch = {.events = control->events,
                  .sides = vectors + dimension,
                  .counts = vectors + dimension + events},
        .recording = !jet->second_order && (records->sample_count || records->points ||
                                            records->series || records->events),
    };
    ceu_result result = run_members(jet, &run);
    free(run.watch.found.values);
    free(numbers);
    return result;
}

#endif
