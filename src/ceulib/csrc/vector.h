/* The vector layer: all that differs between instruction sets.
 *
 * `vec` is LANES doubles with the usual operators. Contraction is off, so a multiply-add is fused
 * only where v_fma asks for it.
 */
#ifndef CEU_VECTOR_H
#define CEU_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* A compact build is for the sanitizers, whose checks would take minutes to inline and unroll. */
#ifdef CEU_COMPACT
#define INLINE static inline
#else
#define INLINE static inline __attribute__((always_inline))
#endif

#if defined(__AVX512F__)
#include <immintrin.h>
#define LANES 8
#define X86(name) _mm512_##name##_pd
#elif defined(__AVX2__)
#include <immintrin.h>
#define LANES 4
#define X86(name) _mm256_##name##_pd
#elif defined(__SSE2__)
#include <immintrin.h>
#define LANES 2
#define X86(name) _mm_##name##_pd
#else
#define LANES 2
#endif

#if defined(__FMA__) || defined(__aarch64__)
#define HAS_FMA 1
#else
#define HAS_FMA 0
#endif

#if LANES == 8
#define LANE_NUMBERS 0, 1, 2, 3, 4, 5, 6, 7
#elif LANES == 4
#define LANE_NUMBERS 0, 1, 2, 3
#else
#define LANE_NUMBERS 0, 1
#endif

#define EACH_LANE(lane) for (int lane = 0; lane < LANES; lane++)

typedef double vec __attribute__((vector_size(8 * LANES)));
typedef uint64_t vbits __attribute__((vector_size(8 * LANES))); /* also masks: all ones or zero */
typedef double unaligned_vec __attribute__((vector_size(8 * LANES), aligned(8)));

/* Subtracting zero keeps the sign of a zero, which adding would not. */
INLINE vec v_all(double x) { return x - (vec){0}; }

INLINE vbits v_less(vec a, vec b) { return (vbits)(a < b); }
INLINE vbits v_at_most(vec a, vec b) { return (vbits)(a <= b); }
INLINE vbits v_equal(vec a, vec b) { return (vbits)(a == b); }
INLINE vbits v_finite(vec a) { return (vbits)(a - a == v_all(0)); }
INLINE vec v_abs(vec a) { return (vec)((vbits)a & ~(vbits)v_all(-0.0)); }
INLINE vec v_copysign(vec a, vec sign)
{
    return (vec)((vbits)v_abs(a) | ((vbits)sign & (vbits)v_all(-0.0)));
}
INLINE vec v_select(vbits mask, vec yes, vec no)
{
#if LANES == 4
    return _mm256_blendv_pd(no, yes, (vec)mask);
#else
    return (vec)((mask & (vbits)yes) | (~mask & (vbits)no));
#endif
}
INLINE vec v_where(vbits mask, vec a) { return (vec)(mask & (vbits)a); }

/* a, negated in the lanes where the sign bit of `sign` is set. */
INLINE vec v_times_sign(vec a, vec sign)
{
    return (vec)((vbits)a ^ ((vbits)sign & (vbits)v_all(-0.0)));
}

/* One bit for each lane in which the mask is set. */
INLINE unsigned v_lanes(vbits mask)
{
#if LANES == 8
    return _mm512_movepi64_mask((__m512i)mask);
#elif defined(X86)
    return (unsigned)X86(movemask)((vec)mask);
#else
    return (unsigned)((mask[0] & 1) | (mask[1] & 2));
#endif
}

INLINE vbits v_mask(bool set) { return (vbits){0} - (uint64_t)set; }
INLINE bool v_any(vbits mask) { return v_lanes(mask) != 0; }

/* v_max and v_min return b where either is NaN. */
#ifdef X86
INLINE vec v_max(vec a, vec b) { return X86(max)(a, b); }
INLINE vec v_min(vec a, vec b) { return X86(min)(a, b); }
INLINE vec v_sqrt(vec a) { return X86(sqrt)(a); }
#else
INLINE vec v_max(vec a, vec b) { return v_select(v_less(b, a), a, b); }
INLINE vec v_min(vec a, vec b) { return v_select(v_less(a, b), a, b); }
INLINE vec v_sqrt(vec a) { return (vec){sqrt(a[0]), sqrt(a[1])}; }
#endif

/* a b + c, rounded once if HAS_FMA and twice if not. */
INLINE vec v_fma(vec a, vec b, vec c)
{
#if !HAS_FMA
    return a * b + c;
#elif defined(X86)
    return X86(fmadd)(a, b, c);
#else
    return (vec){fma(a[0], b[0], c[0]), fma(a[1], b[1], c[1])};
#endif
}

/* Adding this leaves the nearest integer in the low bits, for |a| < 2^51. */
#define ROUNDER 0x1.8p52

INLINE vec v_round(vec a) { return (a + ROUNDER) - ROUNDER; }

/* Set where the whole number a, below 2^51 in size, is odd. */
INLINE vbits v_odd(vec a) { return -((vbits)(a + ROUNDER) & 1); }

/* Set for the finite whole numbers. */
INLINE vbits v_whole(vec a)
{
    vec size = v_abs(a);
    return v_finite(a) & (v_equal((size + 0x1p52) - 0x1p52, size) | v_less(v_all(0x1p52), size));
}

/* 2^n, for a whole number n from -1022 to 1023. */
INLINE vec v_two_to(vec n) { return (vec)((vbits)(n + (ROUNDER + 1023)) << 52); }

/* The largest power of two that is at most |a|. */
INLINE vec v_binade(vec a) { return (vec)((vbits)a & (vbits)v_all(INFINITY)); }

/* log2(v_binade(a)), and -1023 for zero and subnormal numbers. */
INLINE vec v_exponent(vec a)
{
    return (vec)(((vbits)v_binade(a) >> 52) | (vbits)v_all(0x1p52)) - (0x1p52 + 1023);
}

/* a 2^n, for any whole number n. */
INLINE vec v_ldexp(vec a, vec n)
{
    n = v_min(v_max(n, v_all(-3000)), v_all(3000));
    vec third = v_round(n * (1.0 / 3)), factor = v_two_to(third);
    return a * factor * factor * v_two_to(n - 2 * third);
}

/* log2(a) for a >= 0, at most 0.09 too low: the bits of a, read as a fixed-point number. */
INLINE vec v_rough_log2(vec a)
{
    vec shifted = (vec)(((vbits)a >> 12) | (vbits)v_all(0x1p52)) - 0x1p52;
    return v_fma(shifted, v_all(0x1p-40), v_all(-1023));
}

/* 2^a to 1%, for |a| < 1022. */
INLINE vec v_rough_exp2(vec a)
{
    const double ln2 = 0.6931471805599453;
    vec whole = v_round(a), x = a - whole;
    return v_two_to(whole) * v_fma(v_fma(x, v_all(0.5 * ln2 * ln2), v_all(ln2)), x, v_all(1));
}

INLINE vec v_map(double (*function)(double), vec a)
{
    EACH_LANE (lane) a[lane] = function(a[lane]);
    return a;
}

INLINE double v_largest(vec a)
{
    double largest = a[0];
    EACH_LANE (lane) largest = a[lane] > largest ? a[lane] : largest;
    return largest;
}

/* Exchange the lanes of `a` that have the bit `width` with those of `b` that lack it. */
INLINE void v_exchange(vec *a, vec *b, int width)
{
    const vec first = *a, second = *b;
#ifdef __clang__
    EACH_LANE (lane) {
        (*a)[lane] = lane & width ? second[lane ^ width] : first[lane];
        (*b)[lane] = lane & width ? second[lane] : first[lane ^ width];
    }
#else
    const vbits lanes = {LANE_NUMBERS};
    const vbits from = lanes + (lanes & (uint64_t)width) * (uint64_t)(LANES / width - 1);
    *a = __builtin_shuffle(first, second, from);
    *b = __builtin_shuffle(first, second, from + (uint64_t)width);
#endif
}

/* Transpose a square of LANES vectors. */
INLINE void v_transpose(vec *rows)
{
    _Pragma("GCC unroll 3")
    for (int width = 1; width < LANES; width *= 2) {
        _Pragma("GCC unroll 8")
        EACH_LANE (i)
            if (!(i & width)) v_exchange(&rows[i], &rows[i + width], width);
    }
}

/* Single precision, for starting values: `fvec` holds the lanes of two `vec`. */
typedef float fvec __attribute__((vector_size(8 * LANES)));
typedef float half_fvec __attribute__((vector_size(4 * LANES)));
typedef int32_t fbits __attribute__((vector_size(8 * LANES)));

#if LANES == 8
INLINE fvec f_sqrt(fvec a) { return _mm512_sqrt_ps(a); }
INLINE vec v_widen(half_fvec a) { return _mm512_cvtps_pd(a); }
#elif LANES == 4
INLINE fvec f_sqrt(fvec a) { return _mm256_sqrt_ps(a); }
INLINE vec v_widen(half_fvec a) { return _mm256_cvtps_pd(a); }
#else
INLINE fvec f_sqrt(fvec a) { return (fvec){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])}; }
INLINE vec v_widen(half_fvec a) { return __builtin_convertvector(a, vec); }
#endif
INLINE fvec f_all(float x) { return x - (fvec){0}; }
INLINE fvec f_fma(fvec a, fvec b, fvec c)
{
#if LANES == 8
    return _mm512_fmadd_ps(a, b, c);
#elif LANES == 4
    return _mm256_fmadd_ps(a, b, c);
#else
    return a * b + c;
#endif
}
INLINE half_fvec v_narrow(vec a) { return __builtin_convertvector(a, half_fvec); }

#endif
