/* The hand-written jet of a tilt out of the plane of a rigid body's swing or rotation.
 *
 * With the pendulum's rate r and energy E, the mobilities L and G, and u = r M1 and v = r M2,
 *
 *     r'' = r (E - r^2 / 2),     M1' = (1 - L) v - d u,     M2' = (2 G - 1) u + 2 d v - Z,
 *     Z' = r W - E (d M1 + L M2),     W = d (G - 1/2) u + (L/2 + G (1 - L) + 2 d^2) v - d Z.
 *
 * Two solutions (M1, M2, Z) are carried with d equal to the coupling, and two with its negative.
 * Nearly all the time goes into their twelve products with r.
 */
/* Even, since orders are filled in pairs. */
enum { HIGHEST_ORDER = 20, ORDER = HIGHEST_ORDER };

#include "stepper.h"
#include "variant.h"

enum {
    R,
    R_RATE,
    FIRST_COLUMN,
    TIME = CEU_PENDULUM_DIMENSION,
    ACROSS,
    ALONG,
    COUPLING,
    ENERGY,
    SLOT_COUNT
};
enum { M1, M2, Z, COLUMN_SIZE, TOGETHER = 2, PRODUCTS = 3 * TOGETHER };

/* The factors of u, v, Z, M1 and M2 in the equations of one side. */
typedef struct {
    vec m1_u, m1_v, m2_u, m2_v, w_u, w_v, w_z, z_m1, z_m2;
} side_weights;

INLINE side_weights weights_of(vec across, vec along, vec d, vec energy)
{
    const vec detuning = 1 - across;
    return (side_weights){
        .m1_u = -d,
        .m1_v = detuning,
        .m2_u = 2 * along - 1,
        .m2_v = 2 * d,
        .w_u = d * (along - 0.5),
        .w_v = v_fma(along, detuning, v_fma(2 * d, d, 0.5 * across)),
        .w_z = -d,
        .z_m1 = -energy * d,
        .z_m2 = -energy * across,
    };
}

INLINE void expand_rate(series *slots, const vec *over, vec unit)
{
    vec *r = slots[R], *slope = slots[R_RATE];
    series pull;
    r[1] = slope[0] * unit;
    UNROLLED
    for (int k = 0; k < ORDER; k++) {
        pull[k] = k ? -convolve(r, r, k, 0, (k - 1) / 2) : slots[ENERGY][0];
        if (k % 2 == 0) pull[k] = v_fma(-0.5 * r[k / 2], r[k / 2], pull[k]);
        slope[k + 1] = convolve(r, pull, k, 0, k) * over[k];
        if (k + 1 < ORDER) r[k + 2] = slope[k + 1] * over[k + 1];
    }
}

/* Take in order k of M1 and M2 and W, whose products with r lack only that, and fill order k + 1.
 */
INLINE void finish_order(series *column, vec *w, const vec *begun, vec r, const side_weights *by,
                         vec over, int k)
{
    const vec m1 = column[M1][k], m2 = column[M2][k], z = column[Z][k];
    const vec u = v_fma(r, m1, begun[M1]), v = v_fma(r, m2, begun[M2]);
    w[k] = v_fma(by->w_u, u, v_fma(by->w_v, v, by->w_z * z));
    column[M1][k + 1] = v_fma(by->m1_u, u, by->m1_v * v) * over;
    column[M2][k + 1] = v_fma(by->m2_u, u, v_fma(by->m2_v, v, -z)) * over;
    column[Z][k + 1] = v_fma(r, w[k], v_fma(by->z_m1, m1, v_fma(by->z_m2, m2, begun[Z]))) * over;
}

/* Fill orders k + 1 and k + 2 of one side. Two orders at once halve the loads for each product. */
INLINE void expand_side(series *restrict columns, series *restrict w, const vec *restrict r,
                        const side_weights *by, const vec *over, int k)
{
#define FACTOR(i) ((i) % 3 == Z ? w[(i) / 3] : columns[i])
    vec now[PRODUCTS], next[PRODUCTS], ahead = r[k + 1];
    for (int i = 0; i < PRODUCTS; i++) now[i] = next[i] = v_all(0);
    _Pragma("GCC unroll 1")
    for (int pair = 0; pair < k; pair += 2)
        for (int j = pair; j < pair + 2; j++) {
            const vec level = r[k - j];
            for (int i = 0; i < PRODUCTS; i++) {
                const vec term = n_pin(FACTOR(i)[j]);
                now[i] = v_fma(level, term, now[i]);
                next[i] = v_fma(ahead, term, next[i]);
            }
            ahead = level;
        }
    for (int c = 0; c < TOGETHER; c++)
        finish_order(columns + COLUMN_SIZE * c, w[c], now + 3 * c, r[0], by, over[k], k);
    for (int i = 0; i < PRODUCTS; i++) next[i] = v_fma(r[1], FACTOR(i)[k], next[i]);
    for (int c = 0; c < TOGETHER; c++)
        finish_order(columns + COLUMN_SIZE * c, w[c], next + 3 * c, r[0], by, over[k + 1], k + 1);
#undef FACTOR
}

static void expand_pendulum(const void *system, series *slots, const step_start *at)
{
    (void)system;
    series over, w[2 * TOGETHER];
    side_weights by[2];
    UNROLLED
    for (int k = 0; k < ORDER; k++) over[k] = n_reciprocal(k + 1) * at->unit;
    for (int side = 0; side < 2; side++)
        by[side] = weights_of(slots[ACROSS][0], slots[ALONG][0],
                              side ? -slots[COUPLING][0] : slots[COUPLING][0], slots[ENERGY][0]);
    expand_rate(slots, over, at->unit);
    /* The sides take turns, so that one's products hide the other's waits. */
    _Pragma("GCC unroll 1")
    for (int k = 0; k < ORDER; k += 2) {
        _Pragma("GCC unroll 1")
        for (int side = 0; side < 2; side++)
            expand_side(slots + FIRST_COLUMN + PRODUCTS * side, w + TOGETHER * side, slots[R],
                        &by[side], over, k);
    }
}

ceu_result CEU_VARIANT(pendulum_integrate)(const ceu_members *members, const ceu_control *control)
{
    static const int32_t group_sizes[] = {2, 3, 3, 3, 3};
    series *slots = allocate_zeroed(SLOT_COUNT * sizeof(series));
    if (!slots) return CEU_NO_MEMORY;
    const taylor_jet jet = {
        .dimension = CEU_PENDULUM_DIMENSION,
        .parameter_count = CEU_PENDULUM_PARAMETERS,
        .group_count = 5,
        .group_sizes = group_sizes,
        .order = ORDER,
        .precision_bits = control->precision_bits,
        .first_step_share = 1,
        .cost = 14,
        .expand = expand_pendulum,
    };
    ceu_result result = integrate(&jet, slots, members, control);
    free(slots);
    return result;
}
