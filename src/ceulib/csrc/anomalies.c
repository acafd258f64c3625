/* The anomalies of every conic from the mean anomaly, and their partial derivatives. */
#include "block.h"
#include "kepler.h"

/* The sign of F in e sinh F +- F = M. */
#define ATTRACTIVE -1.0
#define REPULSIVE 1.0

INLINE vbits is_closed(vec e) { return v_at_most(v_all(0), e) & v_at_most(e, v_all(1)); }
INLINE vbits is_elliptic(vec mean, vec e) { return v_finite(mean) & is_closed(e); }

INLINE vbits is_hyperbolic(vec mean, vec e)
{
    return v_finite(mean) & v_at_most(v_all(1), e) & v_finite(e);
}

static vec small_elliptic_root(vec x, vec e)
{
    vec c = 1 - e, root = elliptic_root(x, c, e);
    return v_select(v_less(x, v_all(TINY_MEAN_ANOMALY)), tiny_root(x, c), root);
}

/* Write each M as an angle between -pi and pi, and the size of its E. */
static void solve_ellipses(const block *work, vec *restrict angle, vec *restrict root)
{
    /* With these limits the starting value stays within the range of single precision. */
    const double small_angle = 0x1p-30, least_gap = 0x1p-40;
    union {
        half_fvec halves[BLOCK_VECTORS + 1];
        fvec pairs[BLOCK_VECTORS / 2];
    } x, c;
    const unaligned_vec *mean = work->in[0], *e = work->in[1];

    vec largest = v_all(0), least = v_all(1);
    EACH_VECTOR (i, work) {
        largest = v_max(v_abs(mean[i]), largest);
        angle[i] = quick_principal_angle(mean[i]);
    }
    if (v_any(v_less(v_all(LARGEST_QUICK_ANGLE), largest)))
        EACH_VECTOR (i, work) angle[i] = v_principal_angle(mean[i]);
    EACH_VECTOR (i, work) {
        least = v_min(v_abs(angle[i]), least);
        x.halves[i] = v_narrow(v_abs(angle[i]));
        c.halves[i] = v_narrow(v_max(1 - e[i], v_all(least_gap)));
    }
    x.halves[work->vectors] = c.halves[work->vectors] = v_narrow(v_all(1));
    f_cubic cubics[BLOCK_VECTORS / 2];
    int pairs = (work->vectors + 1) / 2;
    for (int i = 0; i < pairs; i++) cubics[i] = f_form_cubic(x.pairs[i], c.pairs[i]);
    for (int i = 0; i < pairs; i++) f_take_roots(&cubics[i]);
    for (int i = 0; i < pairs; i++) x.pairs[i] = f_elliptic_guess(x.pairs[i], cubics[i]);

    deficits terms[BLOCK_VECTORS];
    residual at[BLOCK_VECTORS];
    EACH_VECTOR (i, work) root[i] = v_widen(x.halves[i]);
    uintptr_t ahead[] = {next_block(work, 0), next_block(work, 1), next_block(work, 2)};
    EACH_VECTOR (i, work) {
        for (int operand = 0; operand < 3; operand++) prefetch_vector(ahead[operand], i);
        terms[i] = deficits_at(root[i]);
    }
    EACH_VECTOR (i, work) {
        at[i] = elliptic_residual(root[i], terms[i], v_abs(angle[i]), 1 - e[i], e[i]);
    }
    EACH_VECTOR (i, work) root[i] += root_step(at[i], -1);
    EACH_VECTOR (i, work) {
        /* E lies between M and pi. Holding it there makes apocentre exact. */
        vec size = v_abs(angle[i]);
        root[i] = v_min(v_max(root[i], v_min(size, v_all(PI))), v_max(size, v_all(PI)));
    }

    if (!v_any(v_less(least, v_all(small_angle)))) return;
    EACH_VECTOR (i, work) {
        vbits small = v_less(v_abs(angle[i]), v_all(small_angle));
        if (v_any(small))
            root[i] = v_select(small, small_elliptic_root(v_abs(angle[i]), e[i]), root[i]);
    }
}

/* Take an anomaly of size `size`, found for the reduced `angle`, to the revolution of `mean`. */
INLINE vec in_revolution(vec size, vec angle, vec mean)
{
    vec turned = mean + (v_copysign(size, angle) - angle);
    return v_select(v_equal(angle, mean), v_copysign(size, mean), turned);
}

static void solve_hyperbolas(const block *work, double sign, vec *restrict root)
{
    const unaligned_vec *mean = work->in[0], *e = work->in[1];
    column x, c;
    EACH_VECTOR (i, work) {
        x[i] = v_abs(mean[i]) / e[i];
        c[i] = (e[i] + sign) / e[i];
    }
    hyperbolic_roots(work->vectors, x, c, root);
    EACH_VECTOR (i, work) {
        vbits tiny = v_less(x[i], v_all(TINY_MEAN_ANOMALY));
        if (v_any(tiny)) root[i] = v_select(tiny, tiny_root(v_abs(mean[i]), e[i] + sign), root[i]);
    }
}

/* sinh F, tanh(F/2), and the distance e cosh F +- 1 divided by e, for F >= 0. */
typedef struct {
    vec sinh, half_tanh, distance;
} hyperbolic_point;

/* sinh F comes from the equation, since that of a large rounded F would have lost digits. */
INLINE hyperbolic_point locate_on_hyperbola(vec root, vec mean, vec e, double sign)
{
    vec sinh = (v_abs(mean) - sign * root) / e, modest = v_min(sinh, v_all(0x1p64));
    vec half_tanh = modest / (1 + v_sqrt(v_fma(modest, modest, v_all(1))));
    return (hyperbolic_point){sinh, half_tanh, v_fma(sinh, half_tanh, (e + sign) / e)};
}

void CEU_VARIANT(eccentric_anomaly)(block *work)
{
    column angle, root;
    solve_ellipses(work, angle, root);
    const unaligned_vec *mean = work->in[0], *e = work->in[1];
    unaligned_vec *anomaly = work->out[0];
    /* An M that is not finite has left NaN in its angle. */
    EACH_VECTOR (i, work)
        anomaly[i] = nan_unless(is_closed(e[i]), in_revolution(root[i], angle[i], mean[i]));
}

/* At a collision the rate in M has a pole, and the rate in e is 0 along M = 0. */
INLINE void write_partials(block *work, int i, vbits valid, vec anomaly, vec by_mean, vec by_e)
{
    vbits collision = v_equal(work->in[0][i], v_all(0)) & v_equal(by_mean, v_all(INFINITY));
    if (v_any(valid & collision)) work->flags |= CEU_POLE;
    work->out[0][i] = nan_unless(valid, anomaly);
    work->out[1][i] = nan_unless(valid, by_mean);
    work->out[2][i] = nan_unless(valid, v_where(~collision, by_e));
}

void CEU_VARIANT(eccentric_anomaly_partials)(block *work)
{
    column angle, root;
    solve_ellipses(work, angle, root);
    EACH_VECTOR (i, work) {
        vec mean = work->in[0][i], e = work->in[1][i];
        sincos_pair half = v_sincos(0.5 * root[i]);
        vec rate = 1 / v_fma(2 * e * half.sin, half.sin, 1 - e);
        write_partials(work, i, is_elliptic(mean, e), in_revolution(root[i], angle[i], mean), rate,
                       v_times_sign(2 * half.sin * half.cos * rate, angle[i]));
    }
}

static void open_anomaly(block *work, double sign, bool partials)
{
    column root;
    solve_hyperbolas(work, sign, root);
    EACH_VECTOR (i, work) {
        vec mean = work->in[0][i], e = work->in[1][i], anomaly = v_copysign(root[i], mean);
        work->out[0][i] = nan_unless(is_hyperbolic(mean, e), anomaly);
        if (!partials) continue;
        hyperbolic_point at = locate_on_hyperbola(root[i], mean, e, sign);
        write_partials(work, i, is_hyperbolic(mean, e), anomaly, 1 / at.distance / e,
                       v_times_sign(-at.sinh / at.distance / e, mean));
    }
}

void CEU_VARIANT(hyperbolic_anomaly)(block *work) { open_anomaly(work, ATTRACTIVE, false); }
void CEU_VARIANT(hyperbolic_anomaly_partials)(block *work) { open_anomaly(work, ATTRACTIVE, true); }
void CEU_VARIANT(repulsive_anomaly)(block *work) { open_anomaly(work, REPULSIVE, false); }
void CEU_VARIANT(repulsive_anomaly_partials)(block *work) { open_anomaly(work, REPULSIVE, true); }

void CEU_VARIANT(parabolic_anomaly)(block *work)
{
    EACH_VECTOR (i, work) {
        vec mean = work->in[0][i];
        work->out[0][i] = nan_unless(v_finite(mean), v_copysign(parabolic_root(v_abs(mean)), mean));
    }
}

/* The direction of half the true anomaly, tan(|v|/2) = rise / run, and dv/dM. */
typedef struct {
    column angle; /* M, reduced on an ellipse; NaN outside the domain */
    column rise, run, rate;
} half_anomalies;

INLINE void halve_on_ellipses(const block *work, bool with_rate, half_anomalies *half)
{
    column root;
    solve_ellipses(work, half->angle, root);
    EACH_VECTOR (i, work) {
        vec e = work->in[1][i], far = 1 + e, width = v_sqrt(far * (1 - e));
        sincos_pair eccentric = v_sincos(0.5 * root[i]);
        half->rise[i] = far * eccentric.sin;
        half->run[i] = width * eccentric.cos;
        if (!with_rate) continue;
        vec distance = v_fma(2 * e * eccentric.sin, eccentric.sin, 1 - e);
        half->rate[i] = width / (distance * distance);
    }
}

static void halve_on_open_conics(const block *work, half_anomalies *half)
{
    column root;
    solve_hyperbolas(work, ATTRACTIVE, root);
    EACH_VECTOR (i, work) {
        vec mean = work->in[0][i], e = work->in[1][i];
        hyperbolic_point at = locate_on_hyperbola(root[i], mean, e, ATTRACTIVE);
        vec rise = at.half_tanh, run = v_sqrt((e - 1) / (e + 1));
        vec rate = run * ((e + 1) / e) / at.distance / at.distance / e;
        vbits parabolic = v_equal(e, v_all(1)), open = v_at_most(v_all(1), e);
        if (v_any(parabolic)) {
            rise = v_select(parabolic, parabolic_root(v_abs(mean)), rise);
            run = v_select(parabolic, v_all(1), run);
            vec distance = v_fma(rise, rise, v_all(1));
            rate = v_select(parabolic, 2 / distance / distance, rate);
        }
        half->angle[i] = v_select(open, mean, half->angle[i]);
        half->rise[i] = v_select(open, rise, half->rise[i]);
        half->run[i] = v_select(open, run, half->run[i]);
        half->rate[i] = v_select(open, rate, half->rate[i]);
    }
}

INLINE void halve_true_anomalies(const block *work, bool with_rate, half_anomalies *half)
{
    vbits any_open = {0};
    EACH_VECTOR (i, work) {
        any_open |= v_at_most(v_all(1), work->in[1][i]);
        half->rate[i] = v_all(0);
    }
    halve_on_ellipses(work, with_rate, half);
    if (v_any(any_open)) halve_on_open_conics(work, half);
}

INLINE vbits is_conic(vec mean, vec e)
{
    return v_finite(mean) & v_at_most(v_all(0), e) & v_finite(e);
}

INLINE vec whole_angle(const half_anomalies *half, int i, vec mean)
{
    return in_revolution(2 * v_atan2(half->rise[i], half->run[i]), half->angle[i], mean);
}

INLINE sincos_pair whole_sincos(const half_anomalies *half, int i)
{
    vec rise = half->rise[i], run = half->run[i], rise_squared = rise * rise;
    vec run_squared = run * run, norm = rise_squared + run_squared;
    vec sine = v_min(2 * rise * run / norm, v_all(1));
    return (sincos_pair){v_times_sign(sine, half->angle[i]), (run_squared - rise_squared) / norm};
}

void CEU_VARIANT(true_anomaly)(block *work)
{
    half_anomalies half;
    halve_true_anomalies(work, false, &half);
    EACH_VECTOR (i, work) {
        vec mean = work->in[0][i], e = work->in[1][i];
        vec anomaly = v_select(v_equal(e, v_all(0)), mean, whole_angle(&half, i, mean));
        work->out[0][i] = nan_unless(is_conic(mean, e), anomaly);
    }
}

void CEU_VARIANT(true_anomaly_sincos)(block *work)
{
    half_anomalies half;
    halve_true_anomalies(work, false, &half);
    EACH_VECTOR (i, work) {
        vbits valid = is_conic(work->in[0][i], work->in[1][i]);
        sincos_pair anomaly = whole_sincos(&half, i);
        work->out[0][i] = nan_unless(valid, anomaly.sin);
        work->out[1][i] = nan_unless(valid, anomaly.cos);
    }
}

void CEU_VARIANT(true_anomaly_partials)(block *work)
{
    half_anomalies half;
    halve_true_anomalies(work, true, &half);
    EACH_VECTOR (i, work) {
        vec mean = work->in[0][i], e = work->in[1][i];
        vec anomaly = v_select(v_equal(e, v_all(0)), mean, whole_angle(&half, i, mean));
        sincos_pair at = whole_sincos(&half, i);
        vec by_e = at.sin * (v_fma(e, at.cos, v_all(2)) / (1 + e)) / (1 - e);
        write_partials(work, i, is_conic(mean, e), anomaly, half.rate[i],
                       nan_unless(~v_equal(e, v_all(1)), by_e));
    }
}
