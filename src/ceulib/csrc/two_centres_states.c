/* States of the problem of two fixed centres, at any time and at a cost that does not grow with it.
 *
 * Whole periods are taken off in double-double. Halley's method then solves for the regularised
 * time, as for the anomaly in Kepler's equation. The unknown is counted from the nearer end of the
 * range of lam, so that it keeps its digits at a distant apocentre and on the way to infinity.
 */
#include "jacobi.h"
#include "two_centres_arc.h"

#include <string.h>

/* Later than this, in the orbit's own unit of time, an escaping body moves in a straight line. */
#define LATEST 0x1p220
#define MOST_HALF_PERIODS 0x1p50
enum { MOST_ITERATIONS = 300 };

/* The Landen levels of an arc. Where m1 > 1, they are those of 1 / m1. */
typedef struct {
    level levels[MOST_LEVELS];
    vec frequency, last_modulus, stretch; /* stretch: the root of m1 where that exceeds 1 */
    int depth;
} ladder;

static void build_ladder(ladder *steps, const arc *path)
{
    vec root = v_sqrt(path->m1), a = v_max(root, v_all(1)), b = v_min(root, v_all(1));
    steps->stretch = a;
    for (steps->depth = 0; steps->depth < MOST_LEVELS && v_any(means_differ(a, b)); steps->depth++)
        steps->levels[steps->depth] = take_means(&a, &b, means_differ(a, b));
    steps->frequency = path->rate * (0.5 * (a + b));
    steps->last_modulus = (a - b) / (a + b);
}

/* Where a coordinate is: the mirror image of its amplitude, and the half period that it is in. */
typedef struct {
    amplitude at;
    vec denominator, count;
} point;

/* The amplitude at a regularised time from 0 to a quarter of a period. */
INLINE amplitude amplitude_at(const arc *path, const ladder *steps, vec time)
{
    /* Never quite zero, so that the formula for the velocity holds on the axis. */
    jacobi at = lowest_level(v_max(time * steps->frequency, v_all(0x1p-240)), steps->last_modulus);
    for (int k = steps->depth; k-- > 0;) at = go_up_if_needed(at, steps->levels[k]);
    vec inverse = v_select(v_less(v_all(1), steps->stretch), 1 / at.dn, v_all(1));
    vec cosine = at.cn * inverse, half_cosine = v_sqrt(0.5 + 0.5 * cosine);
    vec half_sine = at.sn * inverse / (2 * steps->stretch * half_cosine);
    return amplitude_from(half_sine, half_cosine, cosine, path->m1);
}

INLINE vec denominator_at(const arc *path, amplitude at)
{
    vec square = at.sine * at.sine;
    return v_select(v_less(path->ratio, v_all(-0.5)),
                    v_fma(path->ratio_plus_one, square, at.full_cosine),
                    v_fma(path->ratio, square, at.cosine * at.cosine));
}

/* The point at `ends` half periods and a further regularised `time` from the base. */
INLINE point locate(const arc *path, const ladder *steps, vec ends, vec time)
{
    vec more = v_round(time / path->half_period.high);
    vec rest =
        v_fma(-more, path->half_period.low, v_less_product(time, more, path->half_period.high));
    amplitude at = turned_round(v_odd(ends + more), amplitude_at(path, steps, v_abs(rest)));
    return (point){at, denominator_at(path, at),
                   ends + more - v_where(v_less(rest, v_all(0)), v_all(1))};
}

/* At a regularised time u / rate before infinity, 1 / Z = linear u + square u^2 / 4 + ... */
typedef struct {
    vec linear, square;
} approach;

INLINE approach approach_infinity(const arc *path)
{
    vec product = path->ratio_plus_one * path->ratio_plus_one - 4 * path->m1 * path->ratio;
    return (approach){v_sqrt(v_abs(path->ratio * product)),
                      product + 2 * path->ratio * (path->ratio_plus_one - 2 * path->m1)};
}

/* The point that is as long before infinity as `early` is after the base. This is Weierstrass's
 * addition theorem, and avoids the denominator's cancellation. */
INLINE point before_infinity(const arc *path, point early)
{
    approach far = approach_infinity(path);
    amplitude at = early.at;
    vec inverse = 1 / early.denominator, z = at.sine * at.sine * inverse;
    vec slope = at.sine * at.cosine * at.delta * inverse * inverse;
    vec y = 2 * far.linear * (slope + far.linear * z * z) + far.square * z;
    vec square = 1 / (y + 1 - path->ratio);
    at = amplitude_from(v_sqrt(square), v_sqrt((y - path->ratio) * square),
                        (y - path->ratio_plus_one) * square, path->m1);
    return (point){at, y * square, early.count};
}

INLINE point point_select(vbits mask, point yes, point no)
{
    return (point){{v_select(mask, yes.at.sine, no.at.sine),
                    v_select(mask, yes.at.cosine, no.at.cosine),
                    v_select(mask, yes.at.full_cosine, no.at.full_cosine),
                    v_select(mask, yes.at.delta, no.at.delta)},
                   v_select(mask, yes.denominator, no.denominator),
                   v_select(mask, yes.count, no.count)};
}

/* The regularised time of lam is end * reach + offset, and that of mu is mu_origin + offset, both
 * after `skipped` half periods, which are even in number. That of an `early` coordinate is counted
 * from the start. */
typedef struct {
    vec skipped[2], end, offset, mu_origin;
    vbits early[2];
} moment;

INLINE void locate_both(const orbit *motion, const ladder steps[2], const moment *when,
                        point points[2])
{
    const arc *lam = &motion->arcs[LAM];
    vbits escapes = v_less(lam->ratio, v_all(0));
    vec end = v_select(when->early[LAM], motion->start_end, when->end);
    vec offset = when->offset + v_where(when->early[LAM], motion->start_offset);
    vec mu_time =
        (when->mu_origin + when->offset) + v_where(when->early[MU], motion->arcs[MU].start.high);
    vec time = end * motion->reach.high + offset, sense = v_copysign(v_all(1), time);
    vec left = (1 - sense * end) * motion->reach.high - sense * offset;
    vbits far =
        escapes & v_less(2 * left, v_min(motion->reach.high, 1 / (lam->rate * steps[LAM].stretch)));
    vec wanted = v_select(escapes, v_select(far, sense * left, time), offset);
    points[LAM] = locate(lam, &steps[LAM], v_where(~escapes, end), wanted);
    points[MU] = locate(&motion->arcs[MU], &steps[MU], v_all(0), mu_time);
    if (v_any(far)) points[LAM] = point_select(far, before_infinity(lam, points[LAM]), points[LAM]);
}

/* A coordinate, its derivatives in the regularised time, and its distances from the poles. */
typedef struct {
    vec s, velocity, acceleration, gaps[2];
} course;

INLINE course course_at(const arc *path, const point *where)
{
    amplitude at = where->at;
    vec inverse = 1 / where->denominator, both = at.sine * at.cosine;
    vec z = at.sine * at.sine * inverse, rest = at.cosine * at.cosine * inverse;
    vec factor = path->extent * path->rate * inverse * inverse, delta_squared = at.delta * at.delta;
    vec bend = 0.5 * at.full_cosine * (delta_squared + 4 * (path->m1 - 1) * both * both) -
               2 * (path->ratio - 1) * both * both * delta_squared * inverse;
    vec velocity = factor * both * at.delta;
    course now = {.s = v_fma(path->extent, z, path->base),
                  .velocity = v_select(v_odd(where->count), -velocity, velocity),
                  .acceleration = factor * path->rate * bend};
    for (int k = 0; k < 2; k++)
        now.gaps[k] = v_fma(path->poles[k].at_base, rest, path->poles[k].at_end * z);
    return now;
}

INLINE vec time_at(const arc *path, const point *where)
{
    integrals of =
        integrate_to(where->at, where->denominator, path->ratio, path->ratio_plus_one, path->m1);
    vec partial =
        path->clock[0] * of.zeroth + (path->clock[1] * of.first + path->clock[2] * of.second);
    return unfolded(where->count, path->half_time.high, partial);
}

/* The time over a short span from the start, by Hermite's rule. `pace` is as `start_pace`. */
INLINE vec early_time(const arc *path, vec span, const vec pace[3])
{
    const vec *first = path->start_pace;
    vec correction = 0.1 * (first[1] - pace[1]) + span * (first[2] + pace[2]) * (1.0 / 120);
    return span * (0.5 * (first[0] + pace[0]) + span * correction);
}

/* How far a bound lam has gone and has still to go, in any common unit, at a fraction of the time
 * from its base to its end. The model is Kepler's ellipse with the same slowness at the end. */
INLINE void guess_bound(const arc *lam, vec mu_rate, vec mean_rate, vec fraction, vec *gone,
                        vec *left)
{
    vec z = 1 / lam->ratio;
    vec slowest =
        0.5 * lam->rate * (lam->clock[0] + z * (lam->clock[1] + z * lam->clock[2])) + mu_rate;
    vec stretch = v_max(0.5 + 0.5 * slowest / mean_rate, v_all(1));
    vec gap = 2 / (1 + stretch * stretch), e = 1 - gap, mean = PI * fraction;
    vec anomaly =
        v_min(v_min(mean / gap, v_rough_cbrt(v_max(8 * mean, v_all(1e-290))) / e), v_all(PI));
    for (int pass = 0; pass < 2; pass++) {
        vec x = anomaly * anomaly;
        vec excess = x * (1.0 / 6 - x * (1.0 / 120 - x * (1.0 / 5040 - x * (1.0 / 394600))));
        vec slope = x * (1.0 / 2 - x * (1.0 / 24 - x * (1.0 / 720 - x * (9.0 / 394600))));
        anomaly -= (anomaly * (gap + e * excess) - mean) / (gap + e * slope);
    }
    sincos_pair half = v_sincos(0.5 * anomaly);
    *gone = v_atan2(stretch * v_abs(half.sin), v_abs(half.cos));
    *left = v_atan2(v_abs(half.cos), stretch * v_abs(half.sin));
}

/* The same for an escaping lam at a time since its base: uniform at first, then as on a parabola,
 * and at last as on a straight line. */
INLINE void guess_escaping(const orbit *motion, vec mu_rate, vec time, vec *gone, vec *left)
{
    const arc *lam = &motion->arcs[LAM];
    approach far = approach_infinity(lam);
    vec scaled = 2 * time / lam->clock[2], square = v_max(far.square, v_all(0));
    vec parabolic = v_rough_cbrt(
        v_min(v_max((3.0 / 16) * square * square * scaled, v_all(1e-290)), v_all(1e290)));
    vec late = lam->rate * motion->reach.high * v_max(parabolic, far.linear * far.linear * scaled);
    vec uniform = time / (0.5 * lam->rate * lam->clock[0] + mu_rate + DBL_MIN);
    *gone = v_min(uniform / v_max(motion->reach.high - uniform, v_all(0)), late);
    *left = v_all(1);
}

/* The equation that is left to solve, and limits to the offset that solves it. */
typedef struct {
    vec time, low, high;
} equation;

/* Take off the whole periods, and guess the rest. */
INLINE equation reduce(const orbit *motion, dd elapsed, moment *when)
{
    const arc *lam = &motion->arcs[LAM], *mu = &motion->arcs[MU];
    vbits escapes = v_less(lam->ratio, v_all(0));
    dd time = elapsed, starts[2];
    for (int k = LAM; k <= MU; k++) {
        when->early[k] = v_less(v_abs(elapsed.high), motion->arcs[k].early_limit);
        time = dd_add(time, dd_select(when->early[k], dd_all(0), motion->arcs[k].start_time));
        starts[k] = dd_select(when->early[k], dd_all(0), motion->arcs[k].start);
    }
    dd mu_rate = dd_select(when->early[MU], dd_from(mu->start_pace[0]),
                           dd_div(mu->half_time, mu->half_period));
    dd shift = dd_sub(starts[MU], starts[LAM]);
    dd half = dd_fma(mu_rate, lam->half_period, lam->half_time);
    dd mean_time = dd_sub(time, dd_mul(mu_rate, shift));
    when->skipped[LAM] =
        v_where(~escapes & ~when->early[LAM], 2 * v_round(0.5 * dd_div(mean_time, half).high));
    vec since = dd_fma(dd_from(-when->skipped[LAM]), half, mean_time).high;

    vec gone, left, escaping_gone, escaping_left, mean_rate = half.high / lam->half_period.high;
    guess_bound(lam, mu_rate.high, mean_rate, v_min(v_abs(since) / half.high, v_all(1)), &gone,
                &left);
    if (v_any(escapes)) {
        guess_escaping(motion, mu_rate.high, v_abs(since), &escaping_gone, &escaping_left);
        gone = v_select(escapes, escaping_gone, gone);
        left = v_select(escapes, escaping_left, left);
    }
    vbits late = v_less(left, gone) & ~when->early[LAM];
    when->end = v_where(late, v_copysign(v_all(1), since));
    when->offset =
        v_times_sign(v_select(late, -left, gone) / (gone + left) * motion->reach.high, since);
    mean_rate = v_select(when->early[LAM], lam->start_pace[0] + mu_rate.high, mean_rate);
    when->offset = v_select(when->early[LAM], since / mean_rate, when->offset);

    dd mu_time = dd_fma(dd_from(when->skipped[LAM]), lam->half_period, shift);
    mu_time = dd_add(mu_time, dd_scale(motion->reach, when->end));
    when->skipped[MU] = 2 * v_round(0.5 * mu_time.high / mu->half_period.high);
    when->mu_origin = dd_fma(dd_from(-when->skipped[MU]), mu->half_period, mu_time).high;
    for (int k = LAM; k <= MU; k++)
        time = dd_fma(dd_from(-when->skipped[k]), motion->arcs[k].half_time, time);

    /* The time strays from its mean by less than it gains in half a period. */
    vec wobble = v_all(0);
    for (int k = LAM; k <= MU; k++)
        wobble += v_select(when->early[k], v_abs(elapsed.high), motion->arcs[k].half_time.high);
    escapes &= ~when->early[LAM];
    vec middle = v_where(~escapes, since / mean_rate) - when->end * motion->reach.high;
    vec radius = v_select(escapes, motion->reach.high, 1.01 * wobble / mean_rate);
    return (equation){time.high, middle - radius, middle + radius};
}

/* The slope all but vanishes beside a centre. A step is therefore no longer than if either
 * coordinate kept its present pace while the other went through its cycles. */
INLINE vec longest_step(const orbit *motion, const vec paces[2], vec miss)
{
    vec longest = v_all(INFINITY);
    for (int k = LAM; k <= MU; k++) {
        const arc *path = &motion->arcs[k];
        vec half = path->half_period.high;
        vec cycles = v_abs(miss) / v_fma(paces[1 - k], half, path->half_time.high);
        longest = v_select(v_less(v_all(0), path->ratio), v_min(half * (cycles + 0.25), longest),
                           longest);
    }
    return longest;
}

/* Improve the offset until it is right. Returns the lanes in which that failed. */
INLINE vbits solve(const orbit *motion, const ladder steps[2], equation goal, moment *when,
                   vbits active)
{
    vec fastest = v_max(motion->arcs[LAM].rate * steps[LAM].stretch,
                        motion->arcs[MU].rate * steps[MU].stretch);
    vec previous = v_all(0), stride = v_all(1);
    for (int count = 0; count < MOST_ITERATIONS && v_any(active); count++) {
        point points[2];
        locate_both(motion, steps, when, points);
        vec miss = -goal.time, size = v_all(0), second = size, third = size, paces[2];
        for (int k = LAM; k <= MU; k++) {
            vec time = time_at(&motion->arcs[k], &points[k]);
            course now = course_at(&motion->arcs[k], &points[k]);
            double twice = k == LAM ? 2 : -2;
            vec pace[3] = {now.gaps[0] * now.gaps[1], twice * now.s * now.velocity,
                           twice * (now.velocity * now.velocity + now.s * now.acceleration)};
            vec span = k == LAM ? when->offset : when->mu_origin + when->offset;
            time = v_select(when->early[k], early_time(&motion->arcs[k], span, pace), time);
            miss += time;
            size += v_abs(time);
            paces[k] = pace[0];
            second += pace[1];
            third += 2 * (now.velocity * now.velocity + v_abs(now.s * now.acceleration));
        }
        vbits too_soon = v_less(miss, v_all(0));
        goal.low = v_select(too_soon, when->offset, goal.low);
        goal.high = v_select(too_soon, goal.high, when->offset);
        vec inverse = 1 / (paces[LAM] + paces[MU]), newton = -miss * inverse,
            bend = second * inverse;
        vec step = newton / v_max(1 + 0.5 * newton * bend, v_all(0.25));
        step = v_copysign(v_min(v_abs(step), longest_step(motion, paces, miss)), newton);
        /* Near a dividing curve the time is exponential, and equal steps would creep along it. */
        stride = v_select(v_less(v_abs(step - previous), 0.25 * v_abs(step)), 2 * stride, v_all(1));
        previous = step;
        /* The error after this step is its cube, in units of the shortest scale of time. */
        vec scale = bend * bend + third * inverse + fastest * fastest;
        vbits last = v_less(newton * newton * scale, v_all(0x1p-37));
        vec width = goal.high - goal.low;
        vbits stuck = v_at_most(v_abs(miss), DBL_EPSILON * size) |
                      v_at_most(width, DBL_EPSILON * v_abs(when->offset));
        step = v_select(last, step, stride * step);
        vbits trusted = last | v_less(v_abs(step), 0.75 * width);
        vec next = v_select(trusted, when->offset + step, 0.5 * (goal.low + goal.high));
        when->offset = v_select(active & (last | ~stuck), next, when->offset);
        active &= ~(last | stuck);
    }
    return active;
}

static vec azimuth_at(const orbit *motion, const moment *when, const point points[2])
{
    dd skipped = dd_all(0);
    vec turn = -motion->start_turn;
    for (int k = LAM; k <= MU; k++) {
        const arc *path = &motion->arcs[k];
        skipped = dd_fma(dd_from(when->skipped[k]), path->half_turn, skipped);
        for (const pole *side = path->poles; side < path->poles + 2; side++) {
            vbits from_end = v_less(side->at_base, side->at_end);
            integrals of = integrate_past_pole(points[k].at, from_end, side->ratio, path->m1);
            turn += unfolded(points[k].count - v_where(from_end, v_all(1)), side->half_turn,
                             side->plain * of.zeroth + side->weight * of.first);
        }
    }
    return turn +
           (less_quarter_turns(skipped.high, v_round(skipped.high * (0.5 / PI)), 4) + skipped.low);
}

INLINE void write_state(const orbit *motion, const ladder steps[2], const moment *when,
                        vec state[6])
{
    point points[2];
    course now[2];
    vec widths[2], growths[2], zero = v_all(0); /* the root of |s^2 - 1|, and its derivative */
    locate_both(motion, steps, when, points);
    for (int k = LAM; k <= MU; k++) {
        now[k] = course_at(&motion->arcs[k], &points[k]);
        widths[k] = v_sqrt(now[k].gaps[0] * now[k].gaps[1]) *
                    side_of_axis(&motion->arcs[k], when->skipped[k] + points[k].count);
        growths[k] = v_where(~v_equal(widths[k], zero), now[k].s * now[k].velocity / widths[k]);
    }
    /* Beside a centre, x is counted from it, so that the distance loses only the last rounding. */
    vec lam_gap = now[LAM].gaps[1], mu_gap = v_min(now[MU].gaps[0], now[MU].gaps[1]);
    vec length = motion->length * motion->reflection, centre = v_times_sign(length, now[MU].s);
    vec near = v_fma(centre, lam_gap - mu_gap * now[LAM].s, centre);
    state[0] = v_select(v_less(mu_gap, v_all(0.25)), near, length * now[LAM].s * now[MU].s);

    vec speed = motion->speed / (widths[LAM] * widths[LAM] + widths[MU] * widths[MU]);
    vec lam = now[LAM].s, mu = now[MU].s, rho = widths[LAM] * widths[MU], v_phi = zero;
    vec v_rho = speed * (growths[LAM] * widths[MU] - widths[LAM] * growths[MU]);
    vec vx = speed * (now[LAM].velocity * mu + lam * now[MU].velocity);

    /* Far out, the angular momentum is a small difference of products. There these velocities keep
     * only their part across the radius, and the rest is added along the position as rounded. */
    vbits far = v_less(v_all(16), lam);
    vec u_rate = growths[LAM] / lam, v_rate = -(now[MU].velocity * widths[MU] + growths[MU] * mu);
    vec outer = widths[LAM] * lam, inner = widths[MU] * mu;
    vec share = speed / (lam * mu * lam * mu + rho * rho),
        swing = share * (outer * v_rate + inner * u_rate);
    vec outward = v_where(far, share * (outer * u_rate - inner * v_rate) / motion->length);
    vx = v_select(far, -swing * rho, vx);
    v_rho = v_select(far, swing * lam * mu, v_rho);

    vec y = motion->across[0], z = motion->across[1];
    vbits spatial = ~v_equal(motion->momentum, zero);
    if (v_any(spatial)) {
        sincos_pair turn = v_sincos(v_where(spatial, azimuth_at(motion, when, points)));
        y = motion->across[0] * turn.cos - motion->across[1] * turn.sin;
        z = motion->across[0] * turn.sin + motion->across[1] * turn.cos;
        v_phi = v_where(spatial, motion->speed * (motion->momentum / rho));
    }
    /* Adding zero turns -0 into 0. */
    state[1] = motion->length * rho * y + 0.0;
    state[2] = motion->length * rho * z + 0.0;
    vec rest[3] = {vx * motion->reflection, v_rho * y - v_phi * z, v_rho * z + v_phi * y};
    for (int k = 0; k < 3; k++) state[3 + k] = v_fma(outward, state[k], rest[k]) + 0.0;
}

static void state_at_time(const orbit *motion, const ladder steps[2], vec t, vec state[6])
{
    vec unit = v_binade(motion->time_scale.high), scaled = t * unit;
    vbits straight = v_less(v_all(LATEST), v_abs(scaled));
    vec limited = v_select(straight, v_copysign(v_all(LATEST), t), scaled);
    moment when;
    equation goal =
        reduce(motion, dd_mul(dd_from(limited), dd_scale(motion->time_scale, 1 / unit)), &when);
    vbits valid =
        v_less(v_abs(when.skipped[LAM]) + v_abs(when.skipped[MU]), v_all(MOST_HALF_PERIODS));
    valid &= ~solve(motion, steps, goal, &when, valid);
    write_state(motion, steps, &when, state);
    for (int k = 0; k < 3 && v_any(straight); k++)
        state[k] = v_select(straight, state[k] + (t - limited / unit) * state[3 + k], state[k]);
    for (int k = 0; k < 6; k++) state[k] = v_select(valid, state[k], v_all(NAN));
}

static void state_at_phases(const orbit *motion, const ladder steps[2], const vec phases[2],
                            vec state[6])
{
    vec mu_phase = phases[MU] / PI - v_where(v_less(motion->reflection, v_all(0)), v_all(1));
    moment when = {.end = v_round(phases[LAM] / PI)};
    when.offset = (phases[LAM] - when.end * PI) / PI * motion->reach.high;
    when.mu_origin = mu_phase * motion->arcs[MU].half_period.high - when.offset;
    write_state(motion, steps, &when, state);
}

void CEU_VARIANT(two_centres_states)(const ceu_centre_moments *call)
{
    record motion;
    ladder steps[2];
    int64_t loaded[LANES];
    for (size_t first = 0; first < call->count; first += LANES) {
        size_t filled = call->count - first < LANES ? call->count - first : LANES;
        int64_t orbits[LANES];
        vec t = {0}, phases[2] = {{0}}, state[6];
        for (size_t lane = 0; lane < LANES; lane++) {
            size_t index = first + (lane < filled ? lane : 0);
            orbits[lane] = call->orbits[index];
            if (call->times)
                t[lane] = call->times[index];
            else
                for (size_t k = 0; k < 2; k++) phases[k][lane] = call->phases[2 * index + k];
        }
        if (first == 0 || memcmp(orbits, loaded, sizeof orbits) != 0) {
            EACH_LANE (lane)
                for (int k = 0; k < CEU_CENTRE_RECORD; k++)
                    motion.fields[k][lane] = call->records[orbits[lane] * CEU_CENTRE_RECORD + k];
            for (int k = LAM; k <= MU; k++) build_ladder(&steps[k], &motion.named.arcs[k]);
            memcpy(loaded, orbits, sizeof orbits);
        }
        if (call->times)
            state_at_time(&motion.named, steps, t, state);
        else
            state_at_phases(&motion.named, steps, phases, state);
        for (size_t lane = 0; lane < filled; lane++)
            for (size_t k = 0; k < 6; k++) call->states[6 * (first + lane) + k] = state[k][lane];
    }
}
