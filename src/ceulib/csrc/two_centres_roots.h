/* The turning points of one coordinate of the problem of two fixed centres, in double-double.
 *
 * With c = 1, s'^2 = f(s) = 2 (s^2 - 1) Q(s) - ell^2, where Q(s) = h s^2 + G s + alpha. A root may
 * be closer to the start, or to a pole s = -1 or +1, than even double-double could tell. So a place
 * is held as its offsets from all three, and Q is expanded about the nearest.
 */
#ifndef CEU_TWO_CENTRES_ROOTS_H
#define CEU_TWO_CENTRES_ROOTS_H

#include "two_centres_arc.h"

enum { LEFT, RIGHT, START, ANCHORS };

typedef struct {
    dd offsets[ANCHORS];
} place;

typedef struct {
    dd energy, strength, momentum_squared; /* h, G and ell^2 */
    dd start, velocity;                    /* s and s' */
    place origin;                          /* the start */
    dd values[ANCHORS], slopes[ANCHORS];   /* of Q */
} quartic;

/* Taylor coefficients at a place, and the sizes of the terms that made the first two of f. */
typedef struct {
    dd s, q[2], f[5];
    vec q_size, f_size, slope_size;
} expansion;

/* The rounding error of a short sum, relative to its terms. */
#define NOISE 0x1p-103
/* Zero energy is replaced by this, so that every root is finite. */
#define LEAST_ENERGY 0x1p-200

INLINE vbits is_zero(dd a) { return v_equal(a.high, v_all(0)); }
INLINE dd n_abs(dd a) { return dd_select(n_negative(a), dd_neg(a), a); }

typedef struct {
    vbits start, right;
} anchor;

INLINE anchor nearest_anchor(const place *at)
{
    vec left = n_size(at->offsets[LEFT]), right = n_size(at->offsets[RIGHT]);
    return (anchor){v_less(n_size(at->offsets[START]), v_min(left, right)),
                    v_less(-at->offsets[RIGHT].high, at->offsets[LEFT].high)};
}

INLINE dd chosen(anchor which, const dd options[ANCHORS])
{
    return dd_select(which.start, options[START],
                     dd_select(which.right, options[RIGHT], options[LEFT]));
}

INLINE place place_from(const quartic *curve, anchor which, dd offset)
{
    const dd *origin = curve->origin.offsets;
    const dd gaps[ANCHORS][ANCHORS] = {{dd_all(0), dd_all(2), origin[LEFT]},
                                       {dd_all(-2), dd_all(0), origin[RIGHT]},
                                       {dd_neg(origin[LEFT]), dd_neg(origin[RIGHT]), dd_all(0)}};
    place at;
    for (int k = 0; k < ANCHORS; k++) at.offsets[k] = dd_add(offset, chosen(which, gaps[k]));
    return at;
}

INLINE place place_select(vbits mask, place yes, place no)
{
    for (int k = 0; k < ANCHORS; k++)
        no.offsets[k] = dd_select(mask, yes.offsets[k], no.offsets[k]);
    return no;
}

static expansion expand(const quartic *curve, const place *at)
{
    anchor which = nearest_anchor(at);
    dd x = chosen(which, at->offsets), h = curve->energy, bend = dd_mul(h, x);
    dd value = chosen(which, curve->values), slope = chosen(which, curve->slopes);
    dd s = dd_add(x, chosen(which, (dd[]){dd_all(-1), dd_all(1), curve->start}));
    dd chord = dd_add(slope, bend), q0 = dd_fma(x, chord, value), q1 = dd_add(chord, bend);
    dd w = dd_mul(at->offsets[LEFT], at->offsets[RIGHT]), w1 = n_times(s, 2);
    vec chord_size = n_size(slope) + n_size(bend), q_size = n_size(value) + n_size(x) * chord_size;

    /* Near the start, f is counted from its known value there. */
    dd start_w = dd_mul(curve->origin.offsets[LEFT], curve->origin.offsets[RIGHT]);
    dd span = dd_add(s, curve->start), known = n_square(curve->velocity);
    dd near = dd_fma(n_times(x, 2), dd_fma(span, q0, dd_mul(start_w, chord)), known);
    vec near_size =
        known.high + 2 * n_size(x) * (n_size(span) * q_size + n_size(start_w) * chord_size);
    dd far = dd_sub(n_times(dd_mul(w, q0), 2), curve->momentum_squared);
    return (expansion){s,
                       {q0, q1},
                       {dd_select(which.start, near, far),
                        n_times(dd_fma(w, q1, dd_mul(w1, q0)), 2),
                        n_times(dd_fma(w, h, dd_fma(w1, q1, q0)), 2), n_times(dd_fma(w1, h, q1), 2),
                        n_times(h, 2)},
                       q_size,
                       v_select(which.start, near_size, 2 * n_size(w) * q_size),
                       2 * (n_size(w) * chord_size + n_size(w1) * q_size)};
}

/* How far a polynomial surely stays positive, up to `trust`: to the first root of a parabola that
 * lies below it there. The answer is negative just beyond a root. */
INLINE vec safe_step(const vec f[5], vec trust)
{
    vec zero = v_all(0), higher = trust * (v_min(f[3], zero) + trust * v_min(f[4], zero));
    /* The margin keeps rounding from carrying a step over a close pair of roots. */
    vec curvature = f[2] - 0x1p-20 * v_abs(f[2]) + higher;
    vec discriminant = f[1] * f[1] - 4 * f[0] * curvature, root = v_sqrt(v_max(discriminant, zero));
    vbits falls = v_less(f[1], zero), bends_down = v_less(curvature, zero);
    vec step = v_select(falls, 2 * f[0] / (root - f[1]), (f[1] + root) / (-2 * curvature));
    vbits meets = bends_down | (falls & v_at_most(zero, discriminant));
    return v_select(meets, v_max(v_min(step, trust), -trust), trust);
}

enum { MOST_ROOT_STEPS = 600 };

/* Move `at` up or down to the first root of f. `limit` is the pole that bars the way, or START if
 * none does. In the plane the poles are roots, and only those of Q are looked for; `side` is then
 * the sign that Q has where motion is possible. Returns the lanes that have no root ahead. */
static vbits find_root(const quartic *curve, place *at, double direction, int limit, double side,
                       vbits active)
{
    vbits planar = is_zero(curve->momentum_squared), escapes = {0};
    vec trust = limit == START ? n_size(curve->start) : v_all(INFINITY), zero = v_all(0);
    for (int count = 0; count < MOST_ROOT_STEPS && v_any(active); count++) {
        expansion here = expand(curve, at);
        vec f[5], q[5] = {here.q[0].high, here.q[1].high, curve->energy.high, zero, zero};
        vbits rises = v_less(zero, curve->energy.high) & v_mask(limit == START);
        for (int k = 0; k < 5; k++) {
            f[k] = v_select(planar, side * q[k], here.f[k].high) * (k % 2 ? direction : 1);
            rises &= v_at_most(zero, f[k]);
        }
        escapes |= active & rises;
        vec noise = NOISE * v_select(planar, here.q_size, here.f_size);
        active &= ~rises & ~(v_at_most(v_abs(f[0]), noise) & v_less(f[1], zero));

        vec room = limit == START ? v_all(INFINITY) : n_size(at->offsets[limit]);
        vec step =
            v_min(safe_step(f, v_select(v_less(zero, room), v_min(trust, room), trust)), room);
        place moved = *at;
        for (int k = 0; k < ANCHORS; k++)
            moved.offsets[k] = dd_add(at->offsets[k], dd_from(direction * step));
        moved.offsets[limit] = dd_select(v_equal(step, room), dd_all(0), moved.offsets[limit]);
        anchor which = nearest_anchor(&moved);
        dd offset = chosen(which, moved.offsets);
        *at = place_select(active, place_from(curve, which, offset), *at);
        active &= v_less(0x1p-60 * n_size(offset), v_abs(step));
        trust = 4 * v_abs(step);
    }
    return escapes;
}

/* Return the lanes in which the coordinate is at rest on a multiple root, and so stays there. */
INLINE vbits is_constant(const quartic *curve, const expansion *start)
{
    vec w = n_size(curve->origin.offsets[LEFT]) * n_size(curve->origin.offsets[RIGHT]);
    vec pull = n_size(curve->strength) + 2 * n_size(curve->energy) * n_size(curve->start);
    vec force_noise = 8 * NOISE * (w * pull + n_size(curve->start) * n_size(start->q[0]));
    force_noise += 8 * LEAST_ENERGY * w * n_size(curve->start);
    return v_at_most(n_size(start->f[1]), force_noise) &
           v_at_most(curve->velocity.high * curve->velocity.high, NOISE * force_noise * w);
}

/* Find the roots on either side of the start. If lam escapes, the upper one lies beyond infinity:
 * it is the first that is met on coming back from minus infinity. */
static void find_range(const quartic *curve, int coordinate, vbits moves, place *lower,
                       place *upper)
{
    *lower = *upper = curve->origin;
    if (coordinate == MU) {
        find_root(curve, lower, -1, LEFT, -1, moves);
        find_root(curve, upper, 1, RIGHT, -1, moves);
        return;
    }
    find_root(curve, lower, -1, RIGHT, 1, moves);
    vbits escapes = find_root(curve, upper, 1, START, 1, moves);
    vec h = curve->energy.high;
    vec beyond_roots = n_size(curve->slopes[LEFT]) / h + v_sqrt(n_size(curve->values[LEFT]) / h) +
                       v_sqrt(v_sqrt(curve->momentum_squared.high / h));
    place far = place_from(curve, (anchor){{0}, {0}}, dd_from(-2 * beyond_roots));
    *upper = place_select(escapes, far, *upper);
    find_root(curve, upper, 1, LEFT, 1, escapes);
}

#endif
