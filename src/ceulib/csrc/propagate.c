/* Kepler motion of a state on any conic, in double-double.
 *
 * The universal anomaly u is counted from pericentre, where no two terms cancel:
 *     time = q u + kappa G3,   r = q + kappa G2,   X = q - gm G2,   Y = h G1
 * Here beta = 2 gm/r - v^2, kappa = |gm| e and h = |r x v|. Nothing is divided by h or by 1 - e, so
 * parabolas and straight lines are not special. Both anomalies are found in double precision, and
 * then corrected once; there is no iteration that could fail.
 */
#include "block.h"
#include "kepler.h"
#include "stumpff.h"

enum { GROUP = 8 };

#define EACH_IN_GROUP(g) for (int g = 0; g < count; g++)

/* All in units that make r, and the larger of v^2 and |gm|/r, about 1. */
typedef struct {
    vec position[3], velocity[3], time, gm;
    vec length_twos, speed_twos; /* log2 of those units */
} scaled_state;

typedef struct {
    dd r, sigma, zeta; /* at the start: |r|, r . v = kappa G1, and r v^2 - gm = kappa G0 */
    dd beta, kappa, q, h_squared;
    dd ahead[3]; /* (r x v) x r */
} conic;

INLINE vec largest_of_three(const vec a[3])
{
    return v_max(v_abs(a[0]), v_max(v_abs(a[1]), v_abs(a[2])));
}

INLINE void scale_state(const block *work, int i, scaled_state *state)
{
    /* A weaker centre could only turn back a body that hits it, and still does. */
    const double weakest = 0x1p-400;
    for (int k = 0; k < 3; k++) {
        state->position[k] = work->in[k][i];
        state->velocity[k] = work->in[3 + k][i];
    }
    vec gm = work->in[7][i], length = v_exponent(largest_of_three(state->position));
    vec speed = v_max(v_exponent(largest_of_three(state->velocity)),
                      v_round(0.5 * (v_exponent(gm) - length)));
    for (int k = 0; k < 3; k++) {
        state->position[k] = v_ldexp(state->position[k], -length);
        state->velocity[k] = v_ldexp(state->velocity[k], -speed);
    }
    state->time = v_ldexp(work->in[6][i], speed - length);
    state->gm = v_copysign(v_max(v_ldexp(v_abs(gm), -length - 2 * speed), v_all(weakest)), gm);
    state->length_twos = length;
    state->speed_twos = speed;
}

INLINE dd dot(const vec a[3], const vec b[3])
{
    return dd_add(dd_add(exact_product(a[0], b[0]), exact_product(a[1], b[1])),
                  exact_product(a[2], b[2]));
}

INLINE void find_conic(const scaled_state *state, conic *orbit)
{
    const vec *r = state->position, *v = state->velocity;
    dd gm = dd_from(state->gm), speed_squared = dot(v, v), h[3];
    for (int k = 0; k < 3; k++) {
        int next = (k + 1) % 3, last = (k + 2) % 3;
        h[k] = dd_sub(exact_product(r[next], v[last]), exact_product(r[last], v[next]));
    }
    for (int k = 0; k < 3; k++) {
        int next = (k + 1) % 3, last = (k + 2) % 3;
        orbit->ahead[k] =
            dd_fma(h[next], dd_from(r[last]), loose_product(h[last], dd_from(-r[next])));
    }
    orbit->h_squared = dd_fma(h[0], h[0], dd_fma(h[1], h[1], loose_product(h[2], h[2])));
    orbit->r = dd_sqrt(dot(r, r));
    orbit->sigma = dot(r, v);
    orbit->zeta = dd_fma(orbit->r, speed_squared, dd_neg(gm));
    dd beta = dd_div(dd_sub(gm, orbit->zeta), orbit->r);
    /* A parabola becomes a hyperbola that double-double cannot tell from it. */
    orbit->beta = beta =
        dd_select(v_less(v_abs(beta.high), v_all(0x1p-800)), dd_all(-0x1p-800), beta);

    /* kappa^2 and q each have two forms; the one without cancellation is taken. */
    vbits bound = v_less(v_all(0), beta.high), attracts = v_less(v_all(0), gm.high);
    dd base = dd_select(bound, orbit->zeta, gm);
    dd rest = dd_select(bound, dd_mul(orbit->sigma, orbit->sigma), dd_neg(orbit->h_squared));
    orbit->kappa = dd_sqrt(dd_fma(base, base, loose_product(beta, rest)));
    dd sum = dd_add(orbit->kappa, dd_from(v_abs(gm.high)));
    orbit->q =
        dd_div(dd_select(attracts, orbit->h_squared, sum), dd_select(attracts, sum, dd_neg(beta)));
}

INLINE dd time_at(const conic *orbit, vec u, stumpff at)
{
    return dd_fma(orbit->q, dd_from(u), loose_product(orbit->kappa, at.g3));
}

INLINE vec starting_anomaly(const conic *orbit)
{
    vec root = v_sqrt(v_abs(orbit->beta.high)), sine = orbit->sigma.high * root, angle = sine;
    vbits bound = v_less(v_all(0), orbit->beta.high);
    if (v_any(bound)) angle = v_atan2(sine, orbit->zeta.high);
    if (v_any(~bound)) angle = v_select(bound, angle, v_asinh(sine / orbit->kappa.high));
    return angle / root;
}

/* Correct the functions at the start, and return its time from pericentre. */
INLINE dd settle_start(const conic *orbit, vec u, stumpff *at)
{
    /* On an ellipse the step is the sine of the error of the angle. Any angle suits a circle. */
    vbits bound = v_less(v_all(0), orbit->beta.high);
    dd g0 = dd_fma(dd_neg(orbit->beta), at->g2, dd_all(1));
    dd miss = dd_fma(orbit->sigma, dd_select(bound, g0, dd_all(1)),
                     dd_neg(loose_product(dd_select(bound, orbit->zeta, orbit->kappa), at->g1)));
    vec step = miss.high / v_select(bound, orbit->kappa.high, orbit->zeta.high);
    step = v_where(v_less(v_all(0x1p-450), orbit->kappa.high), step);
    dd time = dd_add(time_at(orbit, u, *at), dd_from(step * orbit->r.high));
    *at = stumpff_shifted(*at, orbit->beta, step);
    return time;
}

/* Take whole periods off a time. NaN where the spacing of doubles would exceed a period. */
INLINE dd within_half_period(const conic *orbit, vec gm, dd time)
{
    const dd two_pi = {v_all(2 * PI), v_all(0x1.1a62633145c07p-52)};
    vec beta = v_max(orbit->beta.high, v_all(0));
    vec turns = time.high * (beta * v_sqrt(beta) * (0.5 / PI) / gm);
    vbits far = v_less(v_all(0.5), v_abs(turns));
    if (!v_any(far)) return time;
    dd period = dd_div(dd_mul(two_pi, dd_from(gm)), dd_mul(orbit->beta, dd_sqrt(orbit->beta)));
    dd rest = time;
    for (int pass = 0; pass < 2; pass++)
        rest = dd_fma(dd_from(-v_round(rest.high / period.high)), period, rest);
    rest.high = nan_unless(v_less(v_abs(turns), v_all(0x1p53)), rest.high);
    return dd_select(far, rest, time);
}

/* The root of q u + kappa u^3/6 = time, in a unit that keeps its powers within range. */
static vec parabolic_anomaly_at(vec q, vec kappa, vec time)
{
    vec s = 3 * time / kappa, p = 2 * q / kappa;
    vec twos = v_round(v_max(v_exponent(s) * (1.0 / 3), v_exponent(p) * 0.5));
    s = v_ldexp(s, -3 * twos);
    p = v_ldexp(p, -2 * twos);
    vec u = rough_cubic_root(p, s), slope = v_fma(u, u, p);
    u += root_step(
        (residual){v_fma(u, v_fma(u, u, 3 * p), -2 * s), 1 / (3 * slope), 3 * u, v_all(1)}, 0);
    return v_ldexp(u, twos);
}

static void find_anomalies(int count, const scaled_state *state, const conic *orbit, const dd *time,
                           vec *u)
{
    vec x[GROUP], c[GROUP], e[GROUP], root[GROUP], open[GROUP];
    vbits bound[GROUP], any_open = {0};
    EACH_IN_GROUP (g) {
        bound[g] = v_less(v_all(0), orbit[g].beta.high);
        any_open |= ~bound[g];
        vec beta = v_abs(orbit[g].beta.high),
            unit = 1 / v_select(bound[g], state[g].gm, orbit[g].kappa.high);
        root[g] = v_sqrt(beta);
        x[g] = v_abs(time[g].high) * beta * (root[g] * unit);
        c[g] = orbit[g].q.high * beta * unit;
        e[g] = orbit[g].kappa.high * unit;
        u[g] = open[g] = v_all(0);
    }
    if (v_any(any_open)) hyperbolic_roots(count, x, c, open);
    EACH_IN_GROUP (g)
        if (v_any(bound[g])) u[g] = elliptic_root(x[g], c[g], e[g]);
    EACH_IN_GROUP (g) {
        u[g] = v_select(bound[g], u[g], open[g]) / root[g];
        vbits tiny = v_less(x[g], v_all(TINY_MEAN_ANOMALY));
        if (v_any(tiny)) {
            vec kappa = v_max(orbit[g].kappa.high, v_all(0x1p-450));
            u[g] = v_select(tiny, parabolic_anomaly_at(orbit[g].q.high, kappa, v_abs(time[g].high)),
                            u[g]);
        }
        u[g] = v_copysign(u[g], time[g].high);
    }
}

INLINE stumpff settle_end(const conic *orbit, vec u, stumpff at, dd time)
{
    vec r = v_fma(orbit->kappa.high, at.g2.high, orbit->q.high);
    return stumpff_shifted(at, orbit->beta, dd_sub(time, time_at(orbit, u, at)).high / r);
}

/* Write the vector whose pericentre coordinates are (x, h y), given those of the start. */
INLINE void turn_into_space(const scaled_state *state, const conic *orbit, dd start_x, dd start_y,
                            dd x, dd y, vec result[3])
{
    dd outward = dd_fma(x, start_x, loose_product(dd_mul(orbit->h_squared, start_y), y));
    dd forward = dd_fma(y, start_x, dd_neg(loose_product(x, start_y)));
    for (int k = 0; k < 3; k++)
        result[k] =
            dd_fma(outward, dd_from(state->position[k]), loose_product(forward, orbit->ahead[k]))
                .high;
}

INLINE void find_end(const scaled_state *state, const conic *orbit, stumpff start, stumpff end,
                     vec result[6])
{
    dd minus_gm = dd_from(-state->gm), norm = dd_div(dd_all(1), dd_mul(orbit->r, orbit->r));
    dd start_x = dd_mul(dd_fma(minus_gm, start.g2, orbit->q), norm);
    dd start_y = dd_mul(start.g1, norm);
    turn_into_space(state, orbit, start_x, start_y, dd_fma(minus_gm, end.g2, orbit->q), end.g1,
                    result);
    dd rate = dd_div(dd_all(1), dd_fma(orbit->kappa, end.g2, orbit->q));
    dd g0 = dd_fma(dd_neg(orbit->beta), end.g2, dd_all(1));
    turn_into_space(state, orbit, start_x, start_y, dd_mul(minus_gm, dd_mul(end.g1, rate)),
                    dd_mul(g0, rate), result + 3);
}

/* Over a very short time the Taylor series keeps the digits of even the smallest component. */
static void step_where_brief(const scaled_state *state, const conic *orbit, vbits brief,
                             vec result[6])
{
    vec t = state->time, r = orbit->r.high, pull = -state->gm * t / (r * r * r);
    vec widening = 3 * orbit->sigma.high / (r * r);
    for (int k = 0; k < 3; k++) {
        vec x = state->position[k], v = state->velocity[k];
        result[k] = v_select(brief, v_fma(t, v_fma(0.5 * pull, x, v), x), result[k]);
        vec kick = pull * v_fma(0.5 * t, v - widening * x, x);
        result[3 + k] = v_select(brief, v + kick, result[3 + k]);
    }
}

INLINE void write_state(block *work, int i, const scaled_state *state, const vec result[6])
{
    vec t = work->in[6][i], gm = work->in[7][i];
    vbits valid = v_finite(t) & v_finite(gm),
          solved = v_less(v_all(0), largest_of_three(state->position));
    for (int k = 0; k < 6; k++) {
        valid &= v_finite(work->in[k][i]);
        solved &= v_finite(result[k]);
    }
    vbits free = v_equal(gm, v_all(0)), still = v_equal(t, v_all(0));
    valid &= free | solved;
    for (int k = 0; k < 3; k++) {
        vec x = work->in[k][i], v = work->in[3 + k][i];
        vec moved = v_select(free, v_fma(t, v, x), v_ldexp(result[k], state->length_twos));
        vec sped = v_select(free | still, v, v_ldexp(result[3 + k], state->speed_twos));
        work->out[k][i] = nan_unless(valid, v_select(still, x, moved));
        work->out[3 + k][i] = nan_unless(valid, sped);
    }
}

static void propagate_group(block *work, int first, int count)
{
    const double brief_time = 0x1p-32;
    scaled_state state[GROUP];
    conic orbit[GROUP];
    stumpff start[GROUP], end[GROUP];
    dd time[GROUP];
    vec u[GROUP];
    EACH_IN_GROUP (g) scale_state(work, first + g, &state[g]);
    EACH_IN_GROUP (g) find_conic(&state[g], &orbit[g]);
    EACH_IN_GROUP (g) u[g] = starting_anomaly(&orbit[g]);
    EACH_IN_GROUP (g) start[g] = stumpff_at(u[g], orbit[g].beta);
    EACH_IN_GROUP (g)
        time[g] = dd_add(settle_start(&orbit[g], u[g], &start[g]), dd_from(state[g].time));
    EACH_IN_GROUP (g) time[g] = within_half_period(&orbit[g], state[g].gm, time[g]);
    find_anomalies(count, state, orbit, time, u);
    EACH_IN_GROUP (g) end[g] = stumpff_at(u[g], orbit[g].beta);
    EACH_IN_GROUP (g) end[g] = settle_end(&orbit[g], u[g], end[g], time[g]);
    EACH_IN_GROUP (g) {
        vec result[6];
        find_end(&state[g], &orbit[g], start[g], end[g], result);
        vbits brief = v_less(v_abs(state[g].time), v_all(brief_time));
        if (v_any(brief)) step_where_brief(&state[g], &orbit[g], brief, result);
        write_state(work, first + g, &state[g], result);
    }
}

void CEU_VARIANT(propagate)(block *work)
{
    EACH_GROUP (first, count, work, GROUP) propagate_group(work, first, count);
}
