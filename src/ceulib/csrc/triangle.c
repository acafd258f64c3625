/* The hand-written jet of Lagrange's triangle under the force 1 / r^N.
 *
 * With the polar angle as time and w = r_max / r, the orbit and Lyapunov's (1889) equations for
 * the shape are
 *
 *     w'' = G w^(N-2) - w,          u = (N + 1) G w^(N-3),
 *     X'' - 2 Y' = (1 - lambda) u X,    Y'' + 2 X' = lambda u Y.
 *
 * Four solutions (X, X', Y, Y') are carried. They share the series of u, and nearly all the time
 * goes into their eight products with it.
 */

/* The cheapest order is near -ln(tolerance) / 2 (Jorba and Zou 2005). It is odd, since orders 2 and
 * up are filled in pairs. */
enum { HIGHEST_ORDER = CEU_PARTS == 1 ? 21 : 37, ORDER = HIGHEST_ORDER };

#include "number_functions.h"
#include "stepper.h"
#include "variant.h"

enum { W, W_RATE, FIRST_COLUMN, TIME = CEU_TRIANGLE_DIMENSION, LAMBDA, G, N, U, SLOT_COUNT };
enum { X = 0, Y = 2, COLUMN_SIZE = 4, COLUMNS = 4 };

/* Columns that are expanded together: as many as leave their sums in registers. */
enum { TOGETHER = LANES == 8 && CEU_PARTS == 1 ? 4 : 2 };

/* What takes term k of an acceleration, and term k + 1 of the other coordinate, to term k + 2. */
typedef struct {
    series twice, coriolis;
} integration_factors;

/* Fill the series of w, and in slot U that of u / (N + 1). */
INLINE void expand_orbit(bool newtonian, series *slots, const integration_factors *by)
{
    num *w = slots[W], *u = slots[U];
    const num per_w = n_div(n_all(1), w[0]), exponent = n_sub(slots[N][0], n_all(2));
    u[0] =
        n_mul(slots[G][0], newtonian ? per_w : n_pow(w[0], n_sub(exponent, n_all(1)), ALL_LANES));
    num pull = newtonian ? slots[G][0] : n_mul(u[0], w[0]);
    series w_slope;

    UNROLLED
    for (int k = 0; k < ORDER - 1; k++) {
        if (k > 0) {
            /* The pull G w^(N-2) is u w, and its derivative is (N - 2) u w'. */
            w_slope[k] = n_mul(n_all(k), w[k]);
            pull = newtonian
                       ? n_all(0)
                       : n_mul(convolve(u, w_slope, k, 0, k - 1), n_mul(exponent, n_reciprocal(k)));
            u[k] = n_mul(n_sub(pull, convolve(u, w, k, 0, k - 1)), per_w);
        }
        w[k + 2] = n_mul(n_sub(pull, w[k]), by->twice[k]);
    }
}

/* Coefficients k and k + 1 of u X and u Y. Two orders at once halve the loads for each product. */
INLINE void multiply_by_u(series *columns, const num *u, int k, num products[2][2 * TOGETHER])
{
    for (int i = 0; i < 2 * TOGETHER; i++) {
        products[0][i] = n_all(0);
        products[1][i] = n_mul(u[0], columns[2 * i][k + 1]);
    }
    num ahead = u[k + 1];
    _Pragma("GCC unroll 2")
    for (int j = 0; j <= k; j++) {
        const num level = u[k - j];
        for (int i = 0; i < 2 * TOGETHER; i++) {
            const num term = columns[2 * i][j];
            products[0][i] = n_fma(level, term, products[0][i]);
            products[1][i] = n_fma(ahead, term, products[1][i]);
        }
        ahead = level;
    }
}

INLINE void expand_columns(series *columns, const num *u, const integration_factors *by, num major,
                           num minor)
{
    _Pragma("GCC unroll 1")
    for (int pair = 0; pair < ORDER - 1; pair += 2) {
        num products[2][2 * TOGETHER];
        multiply_by_u(columns, u, pair, products);
        for (int n = 0; n < 2; n++) {
            const int k = pair + n;
            const num x_weight = n_mul(major, by->twice[k]), y_weight = n_mul(minor, by->twice[k]);
            const num coriolis = by->coriolis[k];
            for (int c = 0; c < TOGETHER; c++) {
                num *x = columns[COLUMN_SIZE * c + X], *y = columns[COLUMN_SIZE * c + Y];
                x[k + 2] = n_fma(coriolis, y[k + 1], n_mul(x_weight, products[n][2 * c]));
                y[k + 2] =
                    n_fma(n_neg(coriolis), x[k + 1], n_mul(y_weight, products[n][2 * c + 1]));
            }
        }
    }
}

INLINE void expand_triangle(bool newtonian, series *slots, vec unit)
{
    const num shear = newtonian ? n_all(3) : n_add(slots[N][0], n_all(1));
    const num minor = n_mul(shear, slots[LAMBDA][0]), major = n_sub(shear, minor);
    integration_factors by;
    UNROLLED
    for (int k = 0; k < ORDER - 1; k++) {
        by.twice[k] = n_scale(n_reciprocal((k + 1) * (k + 2)), unit * unit);
        by.coriolis[k] = n_scale(n_reciprocal(k + 2), 2 * unit);
    }
    for (int i = 0; i < TIME; i += 2) slots[i][1] = n_scale(slots[i + 1][0], unit);

    expand_orbit(newtonian, slots, &by);
    for (int c = 0; c < COLUMNS; c += TOGETHER)
        expand_columns(slots + FIRST_COLUMN + COLUMN_SIZE * c, slots[U], &by, major, minor);
}

static void expand_newtonian(const void *system, series *slots, const step_start *at)
{
    (void)system;
    expand_triangle(true, slots, at->unit);
}

static void expand_power_law(const void *system, series *slots, const step_start *at)
{
    (void)system;
    expand_triangle(false, slots, at->unit);
}

ceu_result CEU_VARIANT(triangle_integrate)(int newtonian, const ceu_members *members,
                                           const ceu_control *control)
{
    static const int32_t group_sizes[] = {2, 4, 4, 4, 4};
    series *slots = allocate_zeroed(SLOT_COUNT * sizeof(series));
    if (!slots) return CEU_NO_MEMORY;
    const taylor_jet jet = {
        .dimension = CEU_TRIANGLE_DIMENSION,
        .parameter_count = CEU_TRIANGLE_PARAMETERS,
        .group_count = 5,
        .group_sizes = group_sizes,
        .order = ORDER,
        .precision_bits = PRECISION_BITS + 4,
        .second_order = true,
        .first_step_share = 1,
        .cost = 10,
        .expand = newtonian ? expand_newtonian : expand_power_law,
    };
    ceu_result result = integrate(&jet, slots, members, control);
    free(slots);
    return result;
}
