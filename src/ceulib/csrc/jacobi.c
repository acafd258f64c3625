/* Jacobi's elliptic functions as element-wise kernels. */
#include "jacobi.h"
#include "block.h"

enum { GROUP = 4 };

/* At m = 1 the functions are tanh and sech. */
static jacobi hyperbolic_limit(vec u)
{
    vec sech = u;
    EACH_LANE (lane) sech[lane] = 1 / cosh(u[lane]);
    return (jacobi){v_map(tanh, u), sech, sech};
}

INLINE void write_functions(block *work, int i, vbits valid, jacobi at, vec phase)
{
    /* The amplitude is within a quarter of a turn of the phase. */
    vec angle = v_atan2(at.sn, at.cn), turns = v_round((phase - angle) * (0.5 / PI));
    vec amplitude = v_fma(turns, v_all(2 * PI), v_fma(turns, v_all(0x1.1a62633145c07p-52), angle));
    work->out[0][i] = nan_unless(valid, v_copysign(v_min(v_abs(at.sn), v_all(1)), at.sn));
    work->out[1][i] = nan_unless(valid, at.cn);
    work->out[2][i] = nan_unless(valid, v_min(at.dn, v_all(1)));
    work->out[3][i] = nan_unless(valid, v_copysign(amplitude, work->in[0][i]));
}

INLINE void jacobi_group(block *work, int first, int count, bool complement)
{
    level levels[MOST_LEVELS][GROUP];
    vec a[GROUP], b[GROUP], phase[GROUP];
    vbits valid[GROUP], limit[GROUP];
    jacobi at[GROUP];
    for (int g = 0; g < count; g++) {
        vec given = work->in[1][first + g], m1 = complement ? given : 1 - given;
        valid[g] = v_finite(work->in[0][first + g]) & v_at_most(v_all(0), given) &
                   v_at_most(given, v_all(1));
        limit[g] = v_equal(m1, v_all(0));
        a[g] = v_all(1);
        b[g] = v_sqrt(v_select(valid[g] & ~limit[g], m1, v_all(1)));
    }
    int depth = 0;
    for (bool more = true; more && depth < MOST_LEVELS; depth++) {
        more = false;
        for (int g = 0; g < count; g++) {
            vbits active = means_differ(a[g], b[g]);
            levels[depth][g] = take_means(&a[g], &b[g], active);
            more |= v_any(means_differ(a[g], b[g]));
        }
    }
    for (int g = 0; g < count; g++) {
        phase[g] = work->in[0][first + g] * (0.5 * (a[g] + b[g]));
        at[g] = lowest_level(phase[g], (a[g] - b[g]) / (a[g] + b[g]));
    }
    while (depth-- > 0)
        for (int g = 0; g < count; g++) at[g] = go_up_if_needed(at[g], levels[depth][g]);
    for (int g = 0; g < count; g++) {
        if (v_any(limit[g])) {
            jacobi end = hyperbolic_limit(work->in[0][first + g]);
            at[g] =
                (jacobi){v_select(limit[g], end.sn, at[g].sn), v_select(limit[g], end.cn, at[g].cn),
                         v_select(limit[g], end.dn, at[g].dn)};
        }
        write_functions(work, first + g, valid[g], at[g], v_where(~limit[g], phase[g]));
    }
}

void CEU_VARIANT(ellipj)(block *work)
{
    EACH_GROUP (first, count, work, GROUP) jacobi_group(work, first, count, false);
}

void CEU_VARIANT(ellipj_complement)(block *work)
{
    EACH_GROUP (first, count, work, GROUP) jacobi_group(work, first, count, true);
}
