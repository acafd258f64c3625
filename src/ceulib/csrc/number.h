/* `num`: LANES numbers in the precision that CEU_PARTS selects. Kernels written on it serve for
 * both double and double-double. */
#ifndef CEU_NUMBER_H
#define CEU_NUMBER_H

#include "double_double.h"

#if CEU_PARTS == 1

typedef vec num;
enum { PRECISION_BITS = 53 };

INLINE num n_from(vec a) { return a; }
INLINE num n_from_dd(dd a) { return a.high; }
INLINE dd n_to_dd(num a) { return dd_from(a); }
INLINE num n_add(num a, num b) { return a + b; }
INLINE num n_neg(num a) { return -a; }
INLINE num n_mul(num a, num b) { return a * b; }
INLINE num n_fma(num a, num b, num c) { return v_fma(a, b, c); }
INLINE num n_div(num a, num b) { return a / b; }
INLINE num n_sqrt(num a) { return v_sqrt(a); }
INLINE num n_scale(num a, vec power_of_two) { return a * power_of_two; }
INLINE num n_select(vbits mask, num yes, num no) { return v_select(mask, yes, no); }
INLINE void n_transpose(num *rows) { v_transpose(rows); }
INLINE void n_load(num *a, int lane, const double *parts) { (*a)[lane] = parts[0]; }
INLINE void n_store(const num *a, int lane, double *parts) { parts[0] = (*a)[lane]; }

/* Return total + increment, keeping what was rounded away in `carry` for the next time. */
INLINE num n_accumulate(num total, num increment, vec *carry)
{
    dd sum = exact_sum(total, increment + *carry);
    *carry = sum.low;
    return sum.high;
}

#else

typedef dd num;
enum { PRECISION_BITS = 106 };

#define n_from dd_from
#define n_add dd_add
#define n_neg dd_neg
#define n_mul dd_mul
#define n_fma dd_fma
#define n_div dd_div
#define n_sqrt dd_sqrt
#define n_scale dd_scale
#define n_select dd_select
INLINE num n_from_dd(dd a) { return a; }
INLINE dd n_to_dd(num a) { return a; }
INLINE void n_transpose(num *rows)
{
    vec high[LANES], low[LANES];
    EACH_LANE (i) high[i] = rows[i].high, low[i] = rows[i].low;
    v_transpose(high);
    v_transpose(low);
    EACH_LANE (i) rows[i] = (dd){high[i], low[i]};
}
INLINE void n_load(num *a, int lane, const double *parts)
{
    a->high[lane] = parts[0];
    a->low[lane] = parts[1];
}
INLINE void n_store(const num *a, int lane, double *parts)
{
    parts[0] = a->high[lane];
    parts[1] = a->low[lane];
}
INLINE num n_accumulate(num total, num increment, vec *carry)
{
    (void)carry;
    return dd_add(total, increment);
}

#endif

/* The same value, but held in a register from here on. GCC would otherwise load a coefficient again
 * for each use, or put off a chain of sums and spill all its terms. */
INLINE num n_pin(num a)
{
#if CEU_PARTS == 1 && defined(X86)
    __asm__ volatile("" : "+v"(a));
#endif
    return a;
}

INLINE num n_all(double a) { return n_from(v_all(a)); }
INLINE num n_spread(const double *parts)
{
    return n_from_dd((dd){v_all(parts[0]), v_all(parts[CEU_PARTS - 1])});
}
INLINE num n_sub(num a, num b) { return n_add(a, n_neg(b)); }
INLINE vec n_rounded(num a) { return n_to_dd(a).high; }
INLINE vec n_size(num a) { return v_abs(n_rounded(a)); }

#endif
