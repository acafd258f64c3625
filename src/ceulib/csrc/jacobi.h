/* Jacobi's elliptic functions by the descending Landen transformation (DLMF 22.7).
 *
 * The arithmetic-geometric mean takes the modulus to zero, where the functions are a sine and a
 * cosine. The way back adds only positive terms, so cn and dn keep their digits as m nears 1.
 */
#ifndef CEU_JACOBI_H
#define CEU_JACOBI_H

#include "elementary.h"

/* The smallest positive 1 - m needs 13 levels. */
enum { MOST_LEVELS = 14 };

typedef struct {
    vec sn, cn, dn;
} jacobi;

/* One level's modulus k, and 1 - k. */
typedef struct {
    vec modulus, gap;
} level;

/* Replace a and b by their means. A lane that has converged gets a level that changes nothing. */
INLINE level take_means(vec *a, vec *b, vbits active)
{
    vec mean = 0.5 * (*a + *b), inverse = 1 / mean;
    level next = {v_where(active, 0.5 * (*a - *b) * inverse),
                  v_select(active, *b * inverse, v_all(1))};
    *b = v_select(active, v_sqrt(*a * *b), *b);
    *a = v_select(active, mean, *a);
    return next;
}

INLINE jacobi go_up(jacobi at, level from)
{
    vec bulge = from.modulus * (at.sn * at.sn), inverse = 1 / (1 + bulge);
    /* 1 - k sn^2, in whichever form does not cancel. */
    vec rest = v_select(v_less(bulge, v_all(0.5)), 1 - bulge,
                        v_fma(from.modulus * at.cn, at.cn, from.gap));
    return (jacobi){v_fma(from.modulus, at.sn, at.sn) * inverse, at.cn * at.dn * inverse,
                    rest * inverse};
}

/* With b within 2^-26 of a, the next modulus is the last whose square matters not at all. */
INLINE vbits means_differ(vec a, vec b) { return v_less(b, a * (1 - 0x1p-26)); }

/* That last level, to first order in its modulus. */
INLINE jacobi lowest_level(vec phase, vec modulus)
{
    sincos_pair circular = v_sincos(phase);
    vec bulge = modulus * circular.sin * circular.sin;
    return (jacobi){v_fma(circular.sin, modulus - bulge, circular.sin),
                    v_fma(-circular.cos, bulge, circular.cos), 1 - 2 * bulge};
}

/* A lane that has no such level is left as it is. */
INLINE jacobi go_up_if_needed(jacobi at, level from)
{
    jacobi next = go_up(at, from);
    vbits idle = v_equal(from.modulus, v_all(0));
    return (jacobi){next.sn, v_select(idle, at.cn, next.cn), v_select(idle, at.dn, next.dn)};
}

#endif
