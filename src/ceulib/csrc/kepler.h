/* Roots of Kepler's equation across lanes, for a mean anomaly x >= 0.
 *
 * The equations are written with their linear part apart, so that no two terms cancel near e = 1:
 *     c E + e (E - sin E) = x,  where c = 1 - e
 *     c F + (sinh F - F) = x,   where c = (e - 1)/e, or (e + 1)/e under repulsion, and x = M/e
 */
#ifndef CEU_KEPLER_H
#define CEU_KEPLER_H

#include "block.h"
#include "elementary.h"

/* Below this the squares in the starting values would underflow. */
#define TINY_MEAN_ANOMALY 0x1p-200

/* The root for a tiny x: only the linear term counts, unless c is zero. */
static inline vec tiny_root(vec x, vec c)
{
    return v_select(v_equal(c, v_all(0)), v_cbrt(6 * x), x / c);
}

/* A function that is to vanish, the reciprocal of its slope, and its Taylor coefficients of the
 * second and the third degree. */
typedef struct {
    vec f, inverse, second, third;
} residual;

/* The step to the root, with an error of the fifth order, by reverting the Taylor series.
 * The fourth derivative is `sign` times the second. */
INLINE vec root_step(residual at, double sign)
{
    vec h = -at.f * at.inverse, square_h = h * h;
    vec u = (at.second * at.inverse) * h, w = (at.third * at.inverse) * square_h;
    vec last = v_fma(v_fma(-u, u, w), v_all(5), v_fma(square_h, v_all(-sign / 12), v_all(-1)));
    return v_fma(h, v_fma(u, last, v_fma(u + u, u, -w)), h);
}

/* Markley (1995, Celest. Mech. Dyn. Astron. 63, 101): a rational form for the sine turns the
 * equation into y^3 + 3 q y = 2 r, and (y + x) / d is E to 4e-4 for x up to pi. A straight line
 * stands for his factor 1.3 / (1 + e), and leaves as small an error after the step. The three
 * stages are apart so that each can be one pass over a block, which ends with its slow operation.
 */
#define DEFINE_ELLIPTIC_GUESS(prefix, type, scalar)                                                \
    typedef struct {                                                                               \
        type q, r, d, radical;                                                                     \
    } prefix##_cubic;                                                                              \
                                                                                                   \
    INLINE prefix##_cubic prefix##_form_cubic(type x, type c)                                      \
    {                                                                                              \
        type slope = prefix##_fma(c, prefix##_all((scalar)0.4), prefix##_all((scalar)0.65));       \
        type alpha = prefix##_fma(slope, (scalar)PI - x,                                           \
                                  prefix##_all((scalar)(3 * PI * PI / (PI * PI - 6))));            \
        type d = prefix##_fma(3 - alpha, c, alpha), both = alpha * d, square = x * x;              \
        type q = prefix##_fma(c + c, both, -square),                                               \
             r = prefix##_fma(3 * (d - c), both, square) * x;                                      \
        return (prefix##_cubic){q, r, d, prefix##_sqrt(prefix##_fma(q * q, q, r * r))};            \
    }                                                                                              \
                                                                                                   \
    INLINE void prefix##_take_roots(prefix##_cubic *cubic)                                         \
    {                                                                                              \
        cubic->radical = prefix##_rough_cbrt(cubic->r + cubic->radical);                           \
    }                                                                                              \
                                                                                                   \
    INLINE type prefix##_elliptic_guess(type x, prefix##_cubic cubic)                              \
    {                                                                                              \
        type w = cubic.radical * cubic.radical,                                                    \
             divisor = prefix##_fma(w, w + cubic.q, cubic.q * cubic.q);                            \
        return prefix##_fma(cubic.r + cubic.r, w, x * divisor) / (cubic.d * divisor);              \
    }

DEFINE_ELLIPTIC_GUESS(v, vec, double)
DEFINE_ELLIPTIC_GUESS(f, fvec, float)

/* E - sin E and 1 - cos E. */
typedef struct {
    vec excess, drop;
} deficits;

INLINE deficits deficits_at(vec guess)
{
    vec square = guess * guess;
    return (deficits){(square * guess) * POLYNOMIAL(WIDE_SINE, square),
                      square * POLYNOMIAL(WIDE_COSINE, square)};
}

INLINE residual elliptic_residual(vec guess, deficits at, vec x, vec c, vec e)
{
    return (residual){v_fma(e, at.excess, v_fma(c, guess, -x)), 1 / v_fma(e, at.drop, c),
                      (0.5 * e) * (guess - at.excess), v_fma(-e, at.drop, e) * (1.0 / 6)};
}

/* For x from TINY_MEAN_ANOMALY to pi. */
INLINE vec elliptic_root(vec x, vec c, vec e)
{
    v_cubic cubic = v_form_cubic(x, c);
    v_take_roots(&cubic);
    vec guess = v_elliptic_guess(x, cubic);
    return guess + root_step(elliptic_residual(guess, deficits_at(guess), x, c, e), -1);
}

INLINE vec cubic_radicand(vec p, vec s) { return s + v_sqrt(v_fma(s, s, p * p * p)); }

INLINE vec cubic_root_from(vec radical, vec p, vec s)
{
    vec w = radical * radical;
    return 2 * s * w / v_fma(w, w + p, p * p);
}

/* The root of y^3 + 3 p y = 2 s to 2e-4, for p >= 0 and s^2 + p^3 within range. */
INLINE vec rough_cubic_root(vec p, vec s)
{
    return cubic_root_from(v_rough_cbrt(cubic_radicand(p, s)), p, s);
}

INLINE residual hyperbolic_residual(vec guess, vec exponential, vec x, vec c)
{
    vec square = guess * guess, growth = 0.5 * exponential, decay = 0.5 / exponential;
    vbits small = v_less(guess, v_all(3));
    vec excess =
        v_select(small, (square * guess) * POLYNOMIAL(WIDE_SINH, square), growth - (decay + guess));
    vec rise = v_select(small, square * POLYNOMIAL(WIDE_COSH, square), growth + (decay - 1));
    return (residual){v_fma(c, guess, -x) + excess, 1 / (c + rise), 0.5 * (guess + excess),
                      (1 + rise) * (1.0 / 6)};
}

/* For `count` vectors of x from TINY_MEAN_ANOMALY up. The guess is that of Mikkola (1987, Celest.
 * Mech. 40, 329): a cubic in s = sinh(F/3), and a fitted correction. */
static inline void hyperbolic_roots(int count, const vec *x, const vec *c, vec *restrict root)
{
    column scale, s, exponential;
    residual at[BLOCK_VECTORS];
    for (int i = 0; i < count; i++) {
        scale[i] = 1 / (4.5 - 0.5 * c[i]);
        s[i] = cubic_radicand(c[i] * scale[i], 0.5 * x[i] * scale[i]);
    }
    for (int i = 0; i < count; i++) s[i] = v_rough_cbrt(s[i]);
    for (int i = 0; i < count; i++) {
        vec first = cubic_root_from(s[i], c[i] * scale[i], 0.5 * x[i] * scale[i]),
            z = first * first;
        s[i] = first + (0.071 * (1 - c[i]) * first) * (z * z) / ((1 + 0.45 * z) * (1 + 4 * z));
    }
    for (int i = 0; i < count; i++) s[i] += s[i] * s[i] / (1 + v_sqrt(v_fma(s[i], s[i], v_all(1))));
    for (int i = 0; i < count; i++) root[i] = 3 * v_log1p(s[i]);
    for (int i = 0; i < count; i++)
        at[i] = hyperbolic_residual(root[i], (1 + s[i]) * (1 + s[i]) * (1 + s[i]), x[i], c[i]);
    for (int i = 0; i < count; i++) root[i] += root_step(at[i], 1);
    for (int i = 0; i < count; i++) exponential[i] = v_exp(root[i]);
    for (int i = 0; i < count; i++)
        at[i] = hyperbolic_residual(root[i], exponential[i], x[i], c[i]);
    for (int i = 0; i < count; i++) root[i] -= at[i].f * at[i].inverse;
    /* Past this sinh F alone counts. */
    for (int i = 0; i < count; i++) {
        vbits huge = v_less(v_all(0x1p64), x[i]);
        if (v_any(huge)) root[i] = v_select(huge, v_asinh(x[i]), root[i]);
    }
}

/* The root of D + D^3/3 = x. */
INLINE vec parabolic_root(vec x)
{
    vec root = rough_cubic_root(v_all(1), 1.5 * x), square = root * root;
    vec f = v_fma(square, root, 3 * (root - x)) * (1.0 / 3);
    root += root_step((residual){f, 1 / (1 + square), root, v_all(1.0 / 3)}, 0);
    vbits huge = v_less(v_all(0x1p100), x);
    return v_any(huge) ? v_select(huge, 2 * v_cbrt(0.375 * x), root) : root;
}

#endif
