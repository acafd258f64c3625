/* The hand-written jet of the circular restricted problem, in its rotating frame.
 *
 * With d1 and d2 the vectors from the two bodies, s = d.d and p = m s^(-3/2), the pull is
 * -(p1 d1 + p2 d2). Beyond order 0 both vectors have the series of r. So one sum of squares serves
 * both distances, and one series g = p1 + p2 serves all three components.
 */
enum { HIGHEST_ORDER = 24, ORDER = HIGHEST_ORDER };

#include "stepper.h"
#include "variant.h"

/* Unrolled, these loops outgrow the cache of decoded instructions and take half as long again. */
#define ROLLED _Pragma("GCC unroll 1")

enum { X, Y, Z, VX, VY, VZ, SIZE, COLUMNS = CEU_RESTRICTED_COLUMNS };
enum { MU = 1, SHIFT, EXTRA_SLOTS };

/* What the variations need of the motion. Index 0 is the primary, and 1 the secondary. */
typedef struct {
    vec offset[2], per_square[2];
    series square[2], pull[2], total;
    scaled_reciprocal over[ORDER]; /* the unit of time over k + 1 */
} attraction;

/* Fill order k + 1 of a state from order k of its acceleration, less Coriolis' part.
 */
INLINE void next_order(series *restrict r, const vec *pull, scaled_reciprocal over, int axes, int k)
{
    const vec rates[SIZE] = {r[VX][k],
                             r[VY][k],
                             r[VZ][k],
                             v_fma(v_all(2), r[VY][k], pull[X]),
                             v_fma(v_all(-2), r[VX][k], pull[Y]),
                             pull[Z]};
    for (int i = 0; i < SIZE; i++)
        if (i % 3 < axes) r[i][k + 1] = n_times(rates[i], over);
}

/* The sums over j from 1 to k - 1 that order k needs. */
typedef struct {
    vec half_square, pull[3], power[2];
} histories;

/* Terms j and k - j are taken together, so that each coefficient is loaded once. They run from the
 * middle outwards, since the newest coefficients are the last to be ready. */
INLINE histories histories_of(const series *restrict r, const attraction *restrict of, int axes,
                              int k)
{
    vec square[3] = {0}, pull[3] = {0}, rising[2] = {0}, falling[2] = {0}, repeated[2] = {0};
    vec middle[2] = {0};
    if (k % 2 == 0) {
        for (int i = 0; i < axes; i++) {
            square[i] = 0.5 * r[i][k / 2] * r[i][k / 2];
            pull[i] = r[i][k / 2] * of->total[k / 2];
        }
        for (int b = 0; b < 2; b++) middle[b] = of->square[b][k / 2] * of->pull[b][k / 2];
    }
    ROLLED
    for (int j = (k - 1) / 2; j > 0; j--) {
        const vec early = n_pin(of->total[j]), late = n_pin(of->total[k - j]);
        for (int i = 0; i < axes; i++) {
            const vec low = n_pin(r[i][j]), high = n_pin(r[i][k - j]);
            square[i] = v_fma(low, high, square[i]);
            pull[i] = v_fma(high, early, v_fma(low, late, pull[i]));
        }
        for (int b = 0; b < 2; b++) {
            rising[b] = v_fma(of->square[b][j], of->pull[b][k - j], rising[b]);
            falling[b] = v_fma(of->square[b][k - j], of->pull[b][j], falling[b]);
            /* Adding up the running sums counts each term j times. */
            repeated[b] += rising[b] - falling[b];
        }
    }
    histories found = {(square[X] + square[Y]) + square[Z], {pull[X], pull[Y], pull[Z]}, {{0}}};
    /* In s p' = -3/2 s' p, the weight of s[j] p[k - j] is -(1 + j / 2 k). */
    for (int b = 0; b < 2; b++)
        found.power[b] =
            v_fma(v_all(0.5 / k), repeated[b],
                  v_fma(v_all(1.5), falling[b], v_fma(v_all(1.25), middle[b], rising[b])));
    return found;
}

/* In the plane, `axes` is 2. That leaves out only zeros, so a member's bits do not depend on it. */
INLINE void expand_motion(series *restrict r, attraction *restrict to, vec mu, vec shift,
                          const step_start *at, int axes)
{
    const vec x = r[X][0], across = v_fma(r[Z][0], r[Z][0], r[Y][0] * r[Y][0]);
    const vec masses[2] = {1 - mu, mu}, origin = (1 - shift) * mu;
    vec pull[3] = {v_fma(shift, masses[0], x)};
    /* The carry keeps the digits of a small distance from a body that is not at the origin. */
    to->offset[0] = ((x + shift) + origin) + at->carry[X];
    to->offset[1] = ((x - (1 - shift)) + origin) + at->carry[X];
    for (int b = 0; b < 2; b++) {
        const vec square = to->square[b][0] = v_fma(to->offset[b], to->offset[b], across);
        to->per_square[b] = 1 / square;
        to->pull[b][0] = masses[b] / (square * v_sqrt(square));
        pull[X] = v_fma(-to->offset[b], to->pull[b][0], pull[X]);
    }
    to->total[0] = to->pull[0][0] + to->pull[1][0];
    pull[Y] = v_fma(-to->total[0], r[Y][0], r[Y][0]);
    pull[Z] = -to->total[0] * r[Z][0];
    next_order(r, pull, to->over[0], axes, 0);
    ROLLED
    for (int k = 1; k < ORDER; k++) {
        const histories older = histories_of((const series *)r, to, axes, k);
        vec shared = r[Y][0] * r[Y][k];
        if (axes > Z) shared = v_fma(r[Z][0], r[Z][k], shared);
        shared += older.half_square;
        for (int i = 0; i < axes; i++)
            pull[i] =
                v_fma(-to->total[0], r[i][k], i < Z ? r[i][k] - older.pull[i] : -older.pull[i]);
        for (int b = 0; b < 2; b++) {
            const vec half = v_fma(to->offset[b], r[X][k], shared);
            to->square[b][k] = half + half;
            to->pull[b][k] = v_fma(-3 * to->pull[b][0], half, -older.power[b]) * to->per_square[b];
            pull[X] = v_fma(-to->offset[b], to->pull[b][k], pull[X]);
        }
        to->total[k] = to->pull[0][k] + to->pull[1][k];
        for (int i = Y; i < axes; i++) pull[i] = v_fma(-to->total[k], r[i][0], pull[i]);
        next_order(r, pull, to->over[k], axes, k);
    }
}

/* The pull on a variation w is -g w + d1 u1 + d2 u2, where u = 3 p (d.w) / s. */
static void expand_columns(const series *restrict r, series *restrict w,
                           const attraction *restrict of)
{
#define EACH_COLUMN for (int c = 0; c < COLUMNS; c++)
#define EACH(i, count) EACH_COLUMN for (int i = 0; i < count; i++)
    series tide[2], dots[COLUMNS][2], both[COLUMNS];
    ROLLED
    for (int k = 0; k < ORDER; k++) {
        vec pull[COLUMNS][3] = {0}, dot[COLUMNS][3] = {0}, u[COLUMNS][2] = {0};
        vec quotient[2] = {3 * of->pull[0][k], 3 * of->pull[1][k]};
        ROLLED
        for (int j = 0; j < k; j++) EACH(i, 3)
            {
                const vec term = n_pin(w[SIZE * c + i][j]);
                pull[c][i] = v_fma(-of->total[k - j], term, pull[c][i]);
                dot[c][i] = v_fma(r[i][k - j], term, dot[c][i]);
            }
        ROLLED
        for (int j = 0; j < k; j++) {
            EACH(i, 3) pull[c][i] = v_fma(r[i][k - j], both[c][j], pull[c][i]);
            for (int b = 0; b < 2; b++) {
                const vec term = n_pin(tide[b][j]);
                quotient[b] = v_fma(-term, of->square[b][k - j], quotient[b]);
                if (j) EACH_COLUMN u[c][b] = v_fma(term, dots[c][b][k - j], u[c][b]);
            }
        }
        for (int b = 0; b < 2; b++) tide[b][k] = quotient[b] * of->per_square[b];
        EACH_COLUMN
        {
            series *own = w + SIZE * c;
            const vec shared = v_fma(r[Y][0], own[Y][k], v_fma(r[Z][0], own[Z][k], dot[c][Z])) +
                               (dot[c][X] + dot[c][Y]);
            for (int i = 0; i < 3; i++) pull[c][i] = v_fma(-of->total[0], own[i][k], pull[c][i]);
            for (int b = 0; b < 2; b++) {
                dots[c][b][k] = v_fma(of->offset[b], own[X][k], shared);
                if (k) u[c][b] = v_fma(tide[b][k], dots[c][b][0], u[c][b]);
                u[c][b] = v_fma(tide[b][0], dots[c][b][k], u[c][b]);
                pull[c][X] = v_fma(of->offset[b], u[c][b], pull[c][X]);
            }
            both[c][k] = u[c][0] + u[c][1];
            for (int i = Y; i <= Z; i++) pull[c][i] = v_fma(r[i][0], both[c][k], pull[c][i]);
            for (int i = X; i <= Y; i++) pull[c][i] += own[i][k];
            next_order(own, pull[c], of->over[k], 3, k);
        }
    }
#undef EACH
#undef EACH_COLUMN
}

static __attribute__((noinline)) void expand_any(series *restrict slots, attraction *restrict to,
                                                 int dimension, const step_start *at)
{
    const vec mu = slots[dimension + MU][0], shift = slots[dimension + SHIFT][0];
    UNROLLED
    for (int k = 0; k < ORDER; k++) to->over[k] = reciprocal_of(k + 1, at->unit);
    if (v_any(v_less(v_all(0), v_abs(slots[Z][0]) + v_abs(slots[VZ][0])))) {
        expand_motion(slots, to, mu, shift, at, 3);
        return;
    }
    for (int k = 1; k <= ORDER; k++) slots[Z][k] = slots[VZ][k] = v_all(0);
    expand_motion(slots, to, mu, shift, at, 2);
}

static void expand_alone(const void *system, series *slots, const step_start *at)
{
    (void)system;
    attraction pulls;
    expand_any(slots, &pulls, SIZE, at);
}

static void expand_with_columns(const void *system, series *slots, const step_start *at)
{
    (void)system;
    attraction pulls;
    expand_any(slots, &pulls, SIZE * (1 + COLUMNS), at);
    expand_columns((const series *)slots, slots + SIZE, &pulls);
}

INLINE ceu_result integrate_with(int columns, const ceu_members *members,
                                 const ceu_control *control)
{
    static const int32_t group_sizes[1 + COLUMNS] = {SIZE, SIZE, SIZE};
    const int dimension = SIZE * (1 + columns);
    series *slots = allocate_zeroed((size_t)(dimension + EXTRA_SLOTS) * sizeof(series));
    if (!slots) return CEU_NO_MEMORY;
    const taylor_jet jet = {
        .dimension = dimension,
        .parameter_count = CEU_RESTRICTED_PARAMETERS,
        .group_count = 1 + columns,
        .group_sizes = group_sizes,
        .order = ORDER,
        .precision_bits = control->precision_bits,
        .first_step_share = 1,
        .cost = 8 + 12 * (size_t)columns,
        .expand = columns ? expand_with_columns : expand_alone,
    };
    ceu_result result = integrate(&jet, slots, members, control);
    free(slots);
    return result;
}

ceu_result CEU_VARIANT(restricted_integrate)(int varied, const ceu_members *members,
                                             const ceu_control *control)
{
    return varied ? integrate_with(COLUMNS, members, control) : integrate_with(0, members, control);
}
