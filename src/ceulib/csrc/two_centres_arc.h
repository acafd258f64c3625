/* One coordinate of the problem of two fixed centres, and the integrals along it.
 *
 * In units with c = 1, a coordinate s obeys s'^2 = f(s), a quartic. Whatever the other two roots
 * are, the motion from the root `base` to the root `end` is
 *
 *     s = base + extent S^2 / (C^2 + ratio S^2),    S = sin(psi/2),    C = cos(psi/2),
 *     psi' = rate delta,    delta^2 = cos^2 psi + m1 sin^2 psi,    m1 > 0.
 *
 * So psi is a Jacobi amplitude that acts as a true anomaly. On an escaping orbit `ratio` is
 * negative and `end` lies beyond infinity; at zero energy `ratio` passes through zero and nothing
 * else happens. Distances from the axis and the time are sums of positive terms in S and C.
 */
#ifndef CEU_TWO_CENTRES_ARC_H
#define CEU_TWO_CENTRES_ARC_H

#include "elementary.h"
#include "number.h"
#include "variant.h"

enum { LAM, MU };

/* The distance of s from one of the poles -1 and +1 is (at_base C^2 + at_end S^2) / denominator.
 * Its share of the azimuth is plain * zeroth + weight * first, in the integrals below with this
 * `ratio`. They start at the end that is further from the pole, since from the other they cancel.
 */
typedef struct {
    vec at_base, at_end, ratio, plain, weight, half_turn;
} pole;

typedef struct {
    vec base, extent, ratio, ratio_plus_one, m1, rate;
    vec clock[3]; /* the time, as a combination of the three integrals */
    dd half_period, half_time, half_turn;
    dd start, start_time; /* the regularised time and the time, from the base to the start */
    /* A coordinate may be so much slower than the other that times counted from its base would
     * swamp the other's periods. Up to `early_limit`, they are counted from the start instead, for
     * which this is |s^2 - 1| there, with two derivatives. */
    vec early_limit, start_pace[3];
    pole poles[2];
} arc;

/* All that is kept of an orbit. mu is reflected if need be, so that it starts near its base. */
typedef struct {
    arc arcs[2];
    dd time_scale;
    dd reach; /* the regularised time from the base of lam to its end, or to infinity */
    vec start_end, start_offset; /* lam starts at start_end * reach + start_offset */
    vec length, speed, reflection, momentum, start_turn, across[2];
} orbit;

typedef union {
    orbit named;
    vec fields[CEU_CENTRE_RECORD];
} record;

_Static_assert(sizeof(orbit) == sizeof(vec[CEU_CENTRE_RECORD]), "the record's size is out of date");

/* A point with 0 <= psi <= pi. Each member has its full relative accuracy. */
typedef struct {
    num sine, cosine, full_cosine, delta; /* S, C, cos psi and delta */
} amplitude;

INLINE num n_square(num a) { return n_mul(a, a); }
INLINE num n_times(num a, double power_of_two) { return n_scale(a, v_all(power_of_two)); }
INLINE vbits n_negative(num a) { return v_less(n_rounded(a), v_all(0)); }

INLINE amplitude amplitude_from(num sine, num cosine, num full_cosine, num m1)
{
    num full_sine = n_times(n_mul(sine, cosine), 2);
    return (amplitude){sine, cosine, full_cosine,
                       n_sqrt(n_fma(m1, n_square(full_sine), n_square(full_cosine)))};
}

/* The same point, seen from the other end where the mask is set. */
INLINE amplitude turned_round(vbits mask, amplitude at)
{
    return (amplitude){n_select(mask, at.cosine, at.sine), n_select(mask, at.sine, at.cosine),
                       n_select(mask, n_neg(at.full_cosine), at.full_cosine), at.delta};
}

/* Series are summed to this many terms, once their argument is below SMALL. */
enum { TERMS = 14, MOST_DUPLICATIONS = 150, MOST_HALVINGS = 20 };
#define SMALL (CEU_PARTS == 1 ? 0x1p-4 : 0x1p-8)

INLINE num n_fraction(double top, double bottom)
{
    double high = top / bottom;
    return n_from_dd((dd){v_all(high), v_all(fma(-high, bottom, top) / bottom)});
}

/* A function and its derivative. */
typedef struct {
    num value, slope;
} sloped;

/* Carlson's RC(a^2, b^2), by Borchardt's means. `gap` is b^2 - a^2, and b.slope is that of log b.
 */
INLINE sloped carlson_rc(sloped a, sloped b, num gap, vbits wanted)
{
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        vbits active = wanted & v_less(SMALL * n_size(a.value) * n_size(a.value), n_size(gap));
        if (!v_any(active)) break;
        a.value = n_select(active, n_times(n_add(a.value, b.value), 0.5), a.value);
        a.slope = n_select(active, n_times(n_fma(b.slope, b.value, a.slope), 0.5), a.slope);
        b.slope = n_select(active, n_times(n_add(n_div(a.slope, a.value), b.slope), 0.5), b.slope);
        b.value = n_select(active, n_sqrt(n_mul(a.value, b.value)), b.value);
        gap = n_select(active, n_times(gap, 0.25), gap);
    }
    num inverse = n_div(n_all(1), a.value), x = n_neg(n_mul(gap, n_square(inverse)));
    num square = n_square(x), sums[2] = {n_all(0), n_all(0)};
    _Pragma("GCC unroll 16")
    for (int n = TERMS - 1; n >= 0; n--)
        sums[n % 2] = n_fma(sums[n % 2], square, n_fraction(1, 2 * n + 3));
    num rest = n_fma(sums[1], x, sums[0]), whole = n_fma(x, rest, n_all(1));
    num fall = n_fma(n_mul(rest, inverse), a.slope, n_mul(n_sub(whole, rest), b.slope));
    return (sloped){n_mul(whole, inverse), n_neg(n_mul(fall, inverse))};
}

/* The integrals from 0 to psi of Z^k dpsi / (2 delta), where Z = S^2 / (C^2 + ratio S^2). */
typedef struct {
    num zeroth, first, second;
} integrals;

/* They are S RF, S^3 RJ / 3 and -S^5 (dRJ/dp) / 3, where p is the denominator of Z. The last is
 * found by differentiating the duplication theorem (Carlson 1995), and so holds at zero energy,
 * where the usual reduction to RD divides by zero. One argument is C^2. The other two are real or
 * conjugate, and only the sum and the product of their roots are needed, which are real. */
static integrals integrate_to(amplitude at, num p, num ratio, num ratio_plus_one, num m1)
{
    num square = n_square(at.sine), fourth = n_square(square);
    num middle = n_fma(n_times(m1, 2), square, at.full_cosine);
    num opposed =
        n_div(n_times(n_mul(n_mul(m1, n_sub(n_all(1), m1)), fourth), 4), n_sub(at.delta, middle));
    num sum = n_sqrt(n_times(n_select(n_negative(middle), opposed, n_add(at.delta, middle)), 2));
    num single = at.cosine, product = at.delta;

    /* p less the single argument; and the sum and the product of p less each of the others. */
    num gap = n_mul(ratio, square);
    num gap_sum = n_times(n_mul(n_sub(ratio_plus_one, n_times(m1, 2)), square), 2);
    num gap_product = n_mul(n_sub(n_square(ratio_plus_one), n_times(n_mul(m1, ratio), 4)), fourth);
    vec half = 0.5 * n_size(gap_sum), scale = v_all(1);
    vec spread = v_max(n_size(gap), half + v_sqrt(half * half + n_size(gap_product)));

    num first = n_all(0), second = n_all(0), all_gaps = n_mul(gap, gap_product);
    for (int step = 0; step < MOST_DUPLICATIONS; step++) {
        vbits active = v_less(SMALL * n_rounded(p), spread * scale);
        if (!v_any(active)) break;
        num added = n_fma(single, sum, product), moved = n_add(p, added);
        num total = n_add(single, sum);
        sloped a = {n_fma(p, total, n_mul(single, product)), total};
        sloped b = {n_mul(n_sqrt(p), moved),
                    n_div(n_fma(p, n_all(2), moved), n_times(n_mul(p, moved), 2))};
        sloped rc = carlson_rc(a, b, n_scale(all_gaps, scale * scale * scale), active);
        first = n_select(active, n_add(first, n_scale(rc.value, scale)), first);
        second = n_select(active, n_sub(second, n_scale(rc.slope, scale * scale)), second);

        num next = n_times(n_sqrt(n_fma(single, single, added)), 0.5);
        num span = n_add(n_add(sum, n_times(single, 2)), n_times(next, 4));
        product = n_times(n_mul(sum, next), 0.5);
        sum = n_times(n_sqrt(n_mul(sum, span)), 0.5);
        single = next;
        p = n_select(active, n_times(moved, 0.25), p);
        scale = v_select(active, 0.25 * scale, scale);
    }

    /* What is left is a series about p, whose terms are those of 1 / sqrt(cubic). */
    num inverse = n_div(n_all(1), p), unit = n_scale(inverse, scale);
    num e1 = n_mul(n_add(gap, gap_sum), unit);
    num e2 = n_mul(n_fma(gap, gap_sum, gap_product), n_square(unit));
    num e3 = n_mul(n_mul(all_gaps, unit), n_square(unit));
    num terms[3] = {n_all(1), n_all(0), n_all(0)}, tails[3] = {n_all(0), n_all(0), n_all(0)};
    _Pragma("GCC unroll 16")
    for (int n = 1; n < TERMS; n++) {
        num older = n_fma(n_mul(e2, n_fraction(1 - n, n)), terms[1],
                          n_mul(n_mul(e3, n_fraction(2 * n - 3, 2 * n)), terms[2]));
        terms[2] = terms[1];
        terms[1] = terms[0];
        terms[0] = n_fma(n_mul(e1, n_fraction(2 * n - 1, 2 * n)), terms[0], older);
        _Pragma("GCC unroll 3")
        for (int k = 0; k < 3; k++)
            tails[k] = n_fma(terms[0], n_fraction(1, 2 * (n + k) + 1), tails[k]);
    }
    num root = n_sqrt(inverse);
    first = n_fma(n_mul(root, unit), n_add(tails[1], n_fraction(1, 3)), first);
    second = n_fma(n_mul(root, n_square(unit)), n_add(tails[2], n_fraction(1, 5)), second);
    return (integrals){n_mul(at.sine, n_fma(root, tails[0], root)),
                       n_mul(n_mul(at.sine, square), first), n_mul(n_mul(at.sine, fourth), second)};
}

/* The integrals that a pole's share of the azimuth is made of. */
INLINE integrals integrate_past_pole(amplitude at, vbits from_end, num ratio, num m1)
{
    at = turned_round(from_end, at);
    num p = n_fma(ratio, n_square(at.sine), n_square(at.cosine));
    return integrate_to(at, p, ratio, n_add(ratio, n_all(1)), m1);
}

/* The value of an odd function that gains `half` in each half period, in the half period of that
 * `count`. `partial` is its value at the mirror image of the point in half period 0. */
INLINE vec unfolded(vec count, vec half, vec partial)
{
    return v_select(v_odd(count), (count + 1) * half - partial, count * half + partial);
}

/* In the plane, an end of the range may lie on the axis, and the orbit crosses it there. Return the
 * side that this leaves it on in the half period of that `count`. */
INLINE vec side_of_axis(const arc *path, vec count)
{
    vbits passed_base = v_odd(v_round(0.5 * count - 0.25));
    vbits passed_end = v_odd(v_round(0.5 * count + 0.25)), flipped = {0};
    for (int k = 0; k < 2; k++) {
        flipped ^= passed_base & v_equal(path->poles[k].at_base, v_all(0));
        flipped ^= passed_end & v_equal(path->poles[k].at_end, v_all(0));
    }
    return v_select(flipped, v_all(-1), v_all(1));
}

#endif
