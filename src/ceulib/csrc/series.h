/* Recurrences for the coefficients of Taylor series, shared by all jets.
 * Each gives coefficient k of a result whose lower coefficients are known. */
#ifndef CEU_SERIES_H
#define CEU_SERIES_H

#include "number.h"

#include <stddef.h>

/* The highest order that a series can hold. A jet sets it before including this file. */
enum { TERMS = HIGHEST_ORDER + 1 };

typedef num series[TERMS];

/* Unrolling pays in double precision alone: a double-double operation is long already. */
#if CEU_PARTS == 1 && !defined(CEU_COMPACT)
#define UNROLLED _Pragma("GCC unroll 32")
#else
#define UNROLLED
#endif

/* 1 / k. In double precision it folds to a constant once the loop over k is unrolled. */
INLINE num n_reciprocal(int k)
{
    return CEU_PARTS == 1 ? n_all(1.0 / k) : n_div(n_all(1), n_all(k));
}

/* Multiplies by a power of two over k. A rounded reciprocal would err the same way in every step,
 * and that adds up, so it has two parts. Without a fused multiply-add only dividing is unbiased. */
typedef struct {
    vec high, low;
} scaled_reciprocal;

INLINE scaled_reciprocal reciprocal_of(int k, vec power_of_two)
{
    if (CEU_PARTS == 1 && !HAS_FMA) return (scaled_reciprocal){power_of_two, v_all(k)};
    const double high = 1.0 / k,
                 low = -exact_product(v_all(high), v_all(k)).low[0] + (1 - high * k);
    return (scaled_reciprocal){high * power_of_two,
                               (CEU_PARTS == 1 ? fma(-high, k, 1) : low) / k * power_of_two};
}

INLINE num n_times(num a, scaled_reciprocal by)
{
#if CEU_PARTS == 2
    return dd_mul(a, (dd){by.high, by.low});
#elif HAS_FMA
    return v_fma(a, by.high, a * by.low);
#else
    return a * by.high / by.low;
#endif
}

INLINE scaled_reciprocal in_unit(scaled_reciprocal by, vec unit)
{
    return (scaled_reciprocal){by.high * unit, CEU_PARTS == 1 && !HAS_FMA ? by.low : by.low * unit};
}

/* From this order on, terms are so small that the bias of a rounded reciprocal lies below the error
 * of truncation, even for an oscillator, whose terms fall most slowly at first. */
enum { FIRST_ROUGH_DIVISOR = 10 };

INLINE num n_over(num a, int k) { return n_times(a, reciprocal_of(k, v_all(1))); }

/* The sum of a[j] b[k - j] for j from `first` to `last`, in two chains to hide latency. */
INLINE num convolve(const num *a, const num *b, int k, int first, int last)
{
    num even = n_all(0), odd = n_all(0);
    UNROLLED
    for (int j = first; j < last; j += 2) {
        even = n_fma(a[j], b[k - j], even);
        odd = n_fma(a[j + 1], b[k - j - 1], odd);
    }
    if (last >= first && (last - first) % 2 == 0) even = n_fma(a[last], b[k - last], even);
    return n_add(even, odd);
}

/* Coefficient k of a product, quotient, power or function is linear in coefficient k of its
 * operands, plus a "history": a sum over j from 1 to k - 1, which needs only lower orders.
 * Each routine below is called for k = 2, 3 and so on in turn. The two terms
 * that hold order k - 1 come last, since the others need not wait for it. */

/* The sums of a[j] b[k - j], for one b or two. An even k also begins the sums for k + 1, in
 * `begun`, which halves the loads. They run from the middle outwards, oldest coefficients first. */
INLINE void product_histories(int count, num *found, series *begun, const num *a,
                              const num *const *b, int k)
{
#define EACH_FACTOR for (int n = 0; n < count; n++)
    EACH_FACTOR found[n] = begun[n][k];
    if (k % 2 == 0 && k > 2) {
        const int middle = k / 2;
        num low = n_pin(a[middle]), high = n_pin(a[middle + 1]), rising[2], now[2][2], next[2][2];
        EACH_FACTOR
        {
            const num falling = n_pin(b[n][middle]);
            rising[n] = n_pin(b[n][middle + 1]);
            now[n][0] = now[n][1] = n_mul(low, falling);
            next[n][0] = n_mul(low, rising[n]);
            next[n][1] = n_mul(high, falling);
        }
        UNROLLED
        for (int i = 1; i < middle - 1; i++) {
            const num higher = n_pin(a[middle + i + 1]);
            EACH_FACTOR
            {
                const num falling = n_pin(b[n][middle - i]);
                now[n][1] = i == 1 ? n_mul(high, falling) : n_fma(high, falling, now[n][1]);
                next[n][1] = n_fma(higher, falling, next[n][1]);
            }
            high = higher;
            low = n_pin(a[middle - i]);
            EACH_FACTOR
            {
                now[n][0] = n_fma(low, rising[n], now[n][0]);
                rising[n] = n_pin(b[n][middle + i + 1]);
                next[n][0] = n_fma(low, rising[n], next[n][0]);
            }
        }
        EACH_FACTOR
        {
            found[n] = k > 4 ? n_add(now[n][0], now[n][1]) : now[n][0];
            if (k < HIGHEST_ORDER) begun[n][k + 1] = n_add(next[n][0], next[n][1]);
        }
    }
    EACH_FACTOR
    {
        found[n] = k > 3 ? n_fma(a[1], b[n][k - 1], found[n]) : n_mul(a[1], b[n][k - 1]);
        if (k > 2) found[n] = n_fma(a[k - 1], b[n][1], found[n]);
    }
}

INLINE void product_history(num *restrict history, const num *a, const num *b, int k)
{
    num found;
    product_histories(1, &found, (series *)history, a, &b, k);
    history[k] = found;
}

/* Half the sum of a[j] a[k - j]. */
INLINE void square_history(num *restrict history, const num *a, int k)
{
    num older = history[k];
    if (k % 2 == 0) {
        num next = n_all(0);
        older = n_mul(n_scale(a[k / 2], v_all(0.5)), a[k / 2]);
        UNROLLED
        for (int j = k / 2; j > 1; j--) {
            if (j < k / 2) older = n_fma(a[j], a[k - j], older);
            next = n_fma(a[j], a[k + 1 - j], next);
        }
        if (k < HIGHEST_ORDER) history[k + 1] = next;
    }
    history[k] = k > 2 ? n_fma(a[1], a[k - 1], older) : older;
}

/* The weights (j rise - k fall) / k, where `fall` may be absent. At high orders the bias of a
 * rounded 1 / k no longer shows, so it goes into the weights and not onto the end of the sum. */
enum { LAST_UNBIASED_ORDER = CEU_PARTS == 1 ? 6 : HIGHEST_ORDER };

INLINE num weight_of(double j, num rise, const num *fall, int k)
{
    bool folded = k > LAST_UNBIASED_ORDER;
    num share = n_all(folded ? j / k : j);
    if (!fall) return n_mul(rise, share);
    num offset = n_neg(folded ? *fall : n_mul(*fall, n_all(k)));
    return j == 0 ? offset : n_fma(rise, share, offset);
}

/* Terms of even and of odd j, from the highest j down. Adding up their running sums counts each
 * term j / 2 times, rounded down, without a multiplication. */
typedef struct {
    num sums[2], repeated[2];
} running_sums;

INLINE void add_term(running_sums *to, num a, num b, int j, int highest)
{
    bool first = j > highest - 2;
    to->sums[j % 2] = first ? n_mul(a, b) : n_fma(a, b, to->sums[j % 2]);
    to->repeated[j % 2] =
        first ? to->sums[j % 2] : n_pin(n_add(to->repeated[j % 2], to->sums[j % 2]));
}

INLINE num weighted_total(const running_sums *of, num rise, const num *fall, int k)
{
    num ends = n_mul(weight_of(1, rise, fall, k), of->sums[1]);
    if (fall) ends = n_fma(weight_of(0, rise, fall, k), of->sums[0], ends);
    return n_fma(weight_of(2, rise, NULL, k), n_add(of->repeated[0], of->repeated[1]), ends);
}

/* The sum of the weights times a[j] b[k - j]. An even k also begins the sum for k + 1. */
INLINE void weighted_history(num *history, const num *a, const num *b, num rise, const num *fall,
                             int k)
{
    num older = history[k];
    if (k % 2 == 0) {
        running_sums now = {0}, next = {0};
        num right = b[2];
        UNROLLED
        for (int j = k - 2; j > 1; j--) {
            num left = n_pin(a[j]);
            add_term(&now, left, right, j, k - 2);
            right = n_pin(b[k + 1 - j]);
            add_term(&next, left, right, j, k - 2);
        }
        older = weighted_total(&now, rise, fall, k);
        num later = weighted_total(&next, rise, fall, k + 1);
        if (k > 2) later = n_fma(n_mul(weight_of(k - 1, rise, fall, k + 1), b[2]), a[k - 1], later);
        if (k < HIGHEST_ORDER) history[k + 1] = later;
    }
    older = n_fma(n_mul(weight_of(1, rise, fall, k), a[1]), b[k - 1], older);
    if (k > 2) older = n_fma(n_mul(weight_of(k - 1, rise, fall, k), b[1]), a[k - 1], older);
    history[k] = k > LAST_UNBIASED_ORDER ? older : n_over(older, k);
}

/* From result' = slope a', for one slope or two. `scaled` keeps j a[j], given `below` = k - 1 and
 * `over` = 1 / k. In a lane where both are 1 instead, this is the history of a product. */
INLINE void chain_histories(int count, num *found, series *restrict begun, num *restrict scaled,
                            const num *a, const num *const *slopes, num below,
                            scaled_reciprocal over, int k)
{
    scaled[k - 1] = k > 2 ? n_mul(a[k - 1], below) : a[1];
    product_histories(count, found, begun, scaled, slopes, k);
    const bool rough = CEU_PARTS == 1 && HAS_FMA && k > LAST_UNBIASED_ORDER;
    EACH_FACTOR found[n] = rough ? n_scale(found[n], over.high) : n_times(found[n], over);
}

INLINE void chain_history(num *restrict history, num *restrict scaled, const num *a,
                          const num *slope, num below, scaled_reciprocal over, int k)
{
    num found;
    chain_histories(1, &found, (series *)history, scaled, a, &slope, below, over, k);
    history[k] = found;
}

/* The same where a is the time, whose series ends at the first order. */
INLINE void time_chain_history(num *history, const num *time, const num *slope, int k)
{
    num term = n_mul(weight_of(1, time[1], NULL, k), slope[k - 1]);
    history[k] = k > LAST_UNBIASED_ORDER ? term : n_over(term, k);
}

/* The whole series of f(pace s), where f''' = sign f', from its first two derivatives. */
INLINE void fill_wave(num *wave, num slope, num curvature, num sign, num pace)
{
    const num square = n_mul(pace, pace), ratio = n_mul(square, sign);
    wave[1] = n_mul(slope, pace);
    wave[2] = n_mul(n_scale(curvature, v_all(0.5)), square);
    UNROLLED
    for (int k = 3; k < TERMS; k++)
        wave[k] = n_mul(wave[k - 2], n_mul(ratio, n_reciprocal(k * (k - 1))));
}

/* From a result' = exponent a' result. This is a[0] times the result's history. */
INLINE void power_history(num *history, const num *a, const num *result, num exponent, int k)
{
    const num one = n_all(1);
    weighted_history(history, a, result, n_add(exponent, one), &one, k);
}

#endif
