/* Elementary functions of `num`, over their whole domains. Those that go lane by lane take a bit
 * for each lane that is wanted, and give the other lanes any value. */
#ifndef CEU_NUMBER_FUNCTIONS_H
#define CEU_NUMBER_FUNCTIONS_H

#include "number.h"

#define ALL_LANES ((1u << LANES) - 1)

#if CEU_PARTS == 1

#include "elementary.h"

/* As they are for a single trajectory. Zeros may differ in sign. */
INLINE bool all_alike(vec a) { return !v_any(~v_equal(a, v_all(a[0]))) && a[0] != 0; }

INLINE vec map_wanted(double (*function)(double), vec a, unsigned wanted)
{
    if (all_alike(a)) return v_all(function(a[0]));
    EACH_LANE (lane)
        if (wanted >> lane & 1) a[lane] = function(a[lane]);
    return a;
}

#define N_FUNCTION(name, a, wanted) map_wanted(name, a, wanted)

INLINE num n_pow(num a, num exponent, unsigned wanted)
{
    if (all_alike(a) && all_alike(exponent)) return v_all(pow(a[0], exponent[0]));
    EACH_LANE (lane)
        if (wanted >> lane & 1) a[lane] = pow(a[lane], exponent[lane]);
    return a;
}

INLINE num n_atan2(num y, num x, unsigned wanted)
{
    if (all_alike(y) && all_alike(x)) return v_all(atan2(y[0], x[0]));
    EACH_LANE (lane)
        if (wanted >> lane & 1) y[lane] = atan2(y[lane], x[lane]);
    return y;
}

INLINE num n_sin(num a) { return v_sincos(a).sin; }
INLINE num n_cos(num a) { return v_sincos(a).cos; }

static inline void n_sincos(num a, num *both)
{
    sincos_pair pair = v_sincos(a);
    both[0] = pair.sin;
    both[1] = pair.cos;
}

INLINE num n_exp(num a)
{
    vbits extreme = ~v_less(v_abs(a), v_all(700));
    return v_any(extreme) ? v_select(extreme, v_map(exp, a), v_exp(a)) : v_exp(a);
}

#else

#include "double_double_functions.h"

#define N_FUNCTION(name, a, wanted) ((void)(wanted), dd_##name(a))
#define n_pow(a, exponent, wanted) dd_pow(a, exponent)
#define n_atan2(y, x, wanted) dd_atan2(y, x)
#define n_sin dd_sin
#define n_cos dd_cos
#define n_exp dd_exp

INLINE void n_sincos(num a, num *both)
{
    both[0] = dd_sin(a);
    both[1] = dd_cos(a);
}

#endif

#endif
