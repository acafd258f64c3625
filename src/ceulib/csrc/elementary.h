/* Elementary functions across lanes, good to an ulp or two in the ranges that they state. */
#ifndef CEU_ELEMENTARY_H
#define CEU_ELEMENTARY_H

#include "double_double.h"
#include "polynomials.h"

#include <float.h>

#define PI 3.141592653589793
#define LN2 0.6931471805599453

/* Horner's rule in z^2 on the even and the odd terms apart, which halves the chain of waits.
 * The constant term is added last, so that little of the rest's rounding shows. */
INLINE vec v_polynomial(vec z, const double *coefficients, int count)
{
    vec square = z * z, sums[2];
    sums[(count - 1) % 2] = v_all(coefficients[count - 1]);
    sums[count % 2] = v_all(coefficients[count - 2]);
    _Pragma("GCC unroll 16")
    for (int k = count - 3; k > 0; k--)
        sums[k % 2] = v_fma(sums[k % 2], square, v_all(coefficients[k]));
    return v_fma(v_fma(sums[0], z, sums[1]), z, v_all(coefficients[0]));
}

#define POLYNOMIAL(name, z)                                                                        \
    v_polynomial(z, name##_POLYNOMIAL, (int)(sizeof name##_POLYNOMIAL / sizeof(double)))

/* c - a b with the product exact, on every instruction set. */
INLINE vec v_less_product(vec c, vec a, vec b)
{
#if HAS_FMA
    return v_fma(-a, b, c);
#else
    dd product = exact_product(a, b);
    return (c - product.high) - product.low;
#endif
}

/* Larger angles are left to the C library, which holds enough digits of pi. */
#define LARGEST_QUICK_ANGLE 0x1p36

/* a - count * quarters * pi/2, with full relative accuracy. `quarters` is a power of two. */
INLINE vec less_quarter_turns(vec a, vec count, double quarters)
{
    a = v_less_product(a, count, v_all(quarters * 0x1.921fb54442d18p+0));
    a = v_less_product(a, count, v_all(quarters * 0x1.1a62633145c07p-54));
    return v_fma(count, v_all(quarters * 0x1.f1976b7ed8fbcp-110), a);
}

static inline double principal_angle(double a) { return atan2(sin(a), cos(a)); }

/* The same angle between -pi and pi, up to LARGEST_QUICK_ANGLE. It may pass them by 2e-5. */
INLINE vec quick_principal_angle(vec a)
{
    return less_quarter_turns(a, v_fma(a, v_all(0.5 / PI), v_all(ROUNDER)) - ROUNDER, 4);
}

INLINE vec v_principal_angle(vec a)
{
    vec angle = quick_principal_angle(a);
    vbits large = v_less(v_all(LARGEST_QUICK_ANGLE), v_abs(a));
    return v_any(large) ? v_select(large, v_map(principal_angle, a), angle) : angle;
}

typedef struct {
    vec sin, cos;
} sincos_pair;

INLINE sincos_pair v_sincos(vec a)
{
    vec count = v_round(a * (2 / PI)), x = less_quarter_turns(a, count, 1), z = x * x;
    vec sine = v_fma(-x * z, POLYNOMIAL(SINE, z), x);
    vec cosine = v_fma(z, v_fma(z, POLYNOMIAL(COSINE, z), v_all(-0.5)), v_all(1));
    vbits quadrant = (vbits)(count + ROUNDER), swap = -(quadrant & 1);
    sincos_pair result = {v_times_sign(v_select(swap, cosine, sine), (vec)(quadrant << 62)),
                          v_times_sign(v_select(swap, sine, cosine), (vec)((quadrant + 1) << 62))};
    vbits large = v_less(v_all(LARGEST_QUICK_ANGLE), v_abs(a));
    if (v_any(large)) {
        result.sin = v_select(large, v_map(sin, a), result.sin);
        result.cos = v_select(large, v_map(cos, a), result.cos);
    }
    return result;
}

/* For |x| and |y| below 1e307. */
INLINE vec v_atan2(vec y, vec x)
{
    const double tan_eighth_pi = 0.41421356237309503;
    vec small = v_min(v_abs(x), v_abs(y)), large = v_max(v_abs(x), v_abs(y));
    vbits diagonal = v_less(tan_eighth_pi * large, small), steep = v_less(v_abs(x), v_abs(y));
    vec t = (small - v_where(diagonal, large)) /
            v_max(v_all(DBL_TRUE_MIN), large + v_where(diagonal, small));
    vec z = t * t, rest = v_fma(-t * z, POLYNOMIAL(ATAN, z), t);
    /* The angle is eighths * pi/4 + rest, reflected about pi/4 and about pi/2 as needed. */
    vec eighths = v_where(diagonal, v_all(1));
    eighths = v_select(steep, 2 - eighths, eighths);
    eighths = 2 + v_times_sign(eighths - 2, x);
    rest = v_times_sign(rest, (vec)(steep ^ (vbits)x));
    rest = v_fma(eighths, v_all(0x1.1a62633145c07p-55), rest);
    return v_copysign(v_fma(eighths, v_all(PI / 4), rest), y);
}

/* For |a| < 708. */
INLINE vec v_exp(vec a)
{
    /* The first part of ln 2 is short, so that its multiples are exact. */
    vec twos = v_round(a * (1 / LN2));
    vec x = v_fma(twos, v_all(-0x1.a39ef35793c76p-33), v_fma(twos, v_all(-0x1.62e42feep-1), a));
    return (1 + v_fma(x * x, POLYNOMIAL(EXP, x), x)) * v_two_to(twos);
}

/* For 0 <= a < 1e307. */
INLINE vec v_log1p(vec a)
{
    vec twos = v_exponent((1 + a) * 1.4142135623730951), unit = v_two_to(-twos);
    vec excess = v_fma(a, unit, unit - 1), x = excess / (2 + excess), z = x * x;
    /* 2x = excess - x excess, which keeps the division's rounding out of the leading term. */
    vec logarithm = v_fma(x, v_fma(2 * z, POLYNOMIAL(ATANH, z), -excess), excess);
    return v_fma(twos, v_all(LN2), v_fma(twos, v_all(0x1.abc9e3b39803fp-56), logarithm));
}

/* For any finite a. */
INLINE vec v_asinh(vec a)
{
    vec size = v_abs(a);
    vbits large = v_less(v_all(0x1p30), size);
    vec modest = size + size * size / (1 + v_sqrt(v_fma(size, size, v_all(1))));
    vec logarithm = v_log1p(v_select(large, v_fma(size, v_all(0x1p-9), v_all(-1)), modest));
    return v_copysign(logarithm + v_where(large, v_all(10 * LN2)), a);
}

INLINE vec closer_cube_root(vec root, vec a)
{
    vec cube = root * root * root;
    return root * ((cube + 2 * a) / (2 * cube + a));
}

/* To 1e-4, for a between 1e-300 and 1e300. */
INLINE vec v_rough_cbrt(vec a)
{
    return closer_cube_root(v_rough_exp2(v_rough_log2(a) * (1.0 / 3)), a);
}

/* For any finite a >= 0. */
INLINE vec v_cbrt(vec a)
{
    vec twos = v_round(v_exponent(a) * (1.0 / 3)), modest = v_ldexp(a, -3 * twos);
    vec root = closer_cube_root(v_rough_cbrt(modest), modest), square = root * root;
    root += v_less_product(modest, square, root) / (3 * square);
    return v_where(v_less(v_all(0), a), root * v_two_to(twos));
}

/* To 1e-4, for normal a > 0 below 1e37. Dividing the bits by three gives the first guess. */
INLINE fvec f_rough_cbrt(fvec a)
{
    const float two_thirds_of_one = 7.099211e8f;
    fvec bits = __builtin_convertvector((fbits)a, fvec) * (1.0f / 3) + two_thirds_of_one;
    fvec root = (fvec) __builtin_convertvector(bits, fbits), cube = root * root * root;
    return root * ((cube + 2 * a) / (2 * cube + a));
}

#endif
