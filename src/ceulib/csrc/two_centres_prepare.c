/* From a state of the problem of two fixed centres to its integrals, periods and phases.
 *
 * All of it is in double-double, so that the phase is still right after 1e12 periods. Lengths are
 * in units of c, and speeds in a power of two near the largest that the state suggests.
 */
#include "two_centres_roots.h"

/* Smaller components of a state count as zero, which keeps their products from underflowing. */
#define NEGLIGIBLE 0x1p-120

/* A state in the plane through the axis, and what follows from it directly. */
typedef struct {
    dd gm[2], x, beyond[2]; /* beyond: x less each centre's */
    dd rho, vx, v_rho, v_phi;
    dd distances[2], energy, constant, momentum;
    vec across[2], speed; /* across: the direction of rho in y and z */
} meridian;

INLINE dd dd_hypot(dd a, dd b) { return dd_sqrt(dd_fma(a, a, dd_mul(b, b))); }
INLINE dd unless_below(dd a, vec least)
{
    return dd_select(v_less(n_size(a), least), dd_all(0), a);
}
INLINE dd at_least(dd a, vec least) { return dd_select(v_less(a.high, least), dd_from(least), a); }

static meridian read_state(const ceu_centre_starts *call, const vec state[6])
{
    meridian at;
    const double gm[2] = {call->gm1, call->gm2};
    vec unit = v_binade(v_all(call->c));
    dd c = dd_from(call->c / unit);
    dd y = dd_div(dd_from(state[1] / unit), c), z = dd_div(dd_from(state[2] / unit), c);
    at.x = unless_below(dd_div(dd_from(state[0] / unit), c), v_all(NEGLIGIBLE));
    at.rho = dd_hypot(y, z);
    vec speed = v_max(v_abs(state[3]), v_max(v_abs(state[4]), v_abs(state[5])));
    for (int k = 0; k < 2; k++) {
        at.beyond[k] = dd_div(exact_sum(state[0] / unit, k ? -c.high : c.high), c);
        /* An empty centre is a fixed point in the regularised time, so the start is kept off it. */
        vbits on_it = v_less(n_size(at.beyond[k]) + at.rho.high, v_all(0x1p-101));
        at.beyond[k] = dd_select(on_it, dd_all(0x1p-101), at.beyond[k]);
        at.distances[k] = dd_hypot(at.beyond[k], at.rho);
        speed = v_max(speed, sqrt(fabs(gm[k])) / sqrt(call->c) / v_sqrt(at.distances[k].high));
    }
    at.speed = v_binade(speed);
    vec nearest = v_min(v_all(1), v_min(at.distances[0].high, at.distances[1].high));
    at.rho = unless_below(at.rho, NEGLIGIBLE * nearest);

    dd vy = dd_from(state[4] / at.speed), vz = dd_from(state[5] / at.speed);
    dd sideways = unless_below(dd_hypot(vy, vz), v_all(NEGLIGIBLE));
    dd moment =
        dd_sub(exact_product(state[1] / unit, vz.high), exact_product(state[2] / unit, vy.high));
    vbits on_axis = is_zero(at.rho);
    at.vx = unless_below(dd_from(state[3] / at.speed), v_all(NEGLIGIBLE));
    at.v_rho = dd_select(on_axis, sideways, dd_div(dd_fma(y, vy, dd_mul(z, vz)), at.rho));
    at.v_rho = unless_below(at.v_rho, v_all(NEGLIGIBLE));
    at.v_phi = dd_select(on_axis, dd_all(0), dd_div(moment, dd_mul(c, at.rho)));
    at.v_phi = unless_below(at.v_phi, v_all(NEGLIGIBLE));
    dd size = dd_select(on_axis, at_least(sideways, v_all(NEGLIGIBLE)), at.rho);
    at.across[0] = dd_div(dd_select(on_axis, vy, y), size).high;
    at.across[1] = dd_div(dd_select(on_axis, vz, z), size).high;

    dd depths[2];
    for (int k = 0; k < 2; k++) {
        at.gm[k] = dd_div(dd_from(gm[k] / at.speed / unit / at.speed), c);
        depths[k] = dd_div(at.gm[k], at.distances[k]);
    }
    dd around = n_square(at.v_phi), along = n_square(at.vx);
    dd kinetic = n_times(dd_fma(at.v_rho, at.v_rho, dd_add(along, around)), 0.5);
    dd swing = dd_sub(dd_mul(at.x, at.v_rho), dd_mul(at.rho, at.vx));
    dd spin = dd_fma(dd_fma(at.x, at.x, n_square(at.rho)), around, dd_fma(swing, swing, along));
    at.energy = dd_sub(kinetic, dd_add(depths[0], depths[1]));
    at.constant = dd_fma(at.x, dd_sub(depths[1], depths[0]), n_times(spin, -0.5));
    at.momentum = dd_mul(at.rho, at.v_phi);
    return at;
}

/* Expand Q about the start and the poles. `width` is the root of |s^2 - 1|, `other_width` that of
 * the other coordinate, and `turning` is s' / width. */
static quartic separate(const meridian *at, int coordinate, dd s, dd width, dd other_width,
                        dd turning)
{
    vec side = v_all(coordinate == LAM ? 1 : -1);
    vbits right = ~n_negative(s);
    dd outer = dd_add(n_abs(s), dd_all(1)), inner = dd_scale(dd_div(n_square(width), outer), side);
    quartic curve = {.energy = dd_select(v_less(n_size(at->energy), v_all(LEAST_ENERGY)),
                                         dd_all(LEAST_ENERGY), at->energy),
                     .strength = dd_add(at->gm[0], dd_scale(at->gm[1], side)),
                     .momentum_squared = n_square(at->momentum),
                     .start = s,
                     .velocity = dd_mul(width, turning),
                     .origin = {{dd_select(right, outer, dd_neg(inner)),
                                 dd_select(right, inner, dd_neg(outer)), dd_all(0)}}};
    dd h = curve.energy, around = dd_mul(at->v_phi, other_width);
    curve.values[START] = dd_scale(dd_fma(turning, turning, n_square(around)), 0.5 * side);
    curve.slopes[START] = dd_fma(n_times(h, 2), s, curve.strength);
    /* Far out, the poles are reached by way of alpha, which must follow any change of the energy.
     */
    dd constant = dd_fma(dd_sub(at->energy, h), n_square(s), at->constant);
    for (int k = LEFT; k <= RIGHT; k++) {
        vec sign = v_all(k == LEFT ? -1 : 1);
        curve.slopes[k] = dd_add(dd_scale(h, 2 * sign), curve.strength);
        dd x = dd_neg(curve.origin.offsets[k]),
           change = dd_mul(x, dd_fma(h, x, curve.slopes[START]));
        dd far = dd_add(dd_add(h, constant), dd_scale(curve.strength, sign));
        dd value = dd_select(v_less(v_all(2), s.high), far, dd_add(curve.values[START], change));
        /* A root of Q on the pole would take for ever to reach. It is moved by less than rounding.
         */
        vec length = v_min(n_size(x), v_all(1));
        vec nudge = 0x1p-8 * NOISE * length * (n_size(curve.slopes[k]) + n_size(h) * length);
        curve.values[k] = dd_select(is_zero(value), dd_from(side * nudge), value);
    }
    return curve;
}

/* An arc in full precision, with the start on it. */
typedef struct {
    place base, end;
    expansion at_base, at_end;
    dd extent, ratio, m1, rate;
    amplitude start;
    dd denominator;
    vec reflection, count; /* count: of the half period that holds the start, 0 or -1 */
    vbits bound, periodic;
} shape;

/* The value at a root of f / ((s - base)(end - s)), where the other root lies `span` further on. */
INLINE dd cofactor(const expansion *at, dd span)
{
    dd by_slope = dd_div(at->f[1], span);
    dd by_rest = dd_neg(dd_fma(dd_fma(at->f[4], span, at->f[3]), span, at->f[2]));
    vec length = n_size(span);
    vec rest_size = n_size(at->f[2]) + length * (n_size(at->f[3]) + length * n_size(at->f[4]));
    dd value = n_abs(dd_select(v_less(at->slope_size, rest_size * length), by_slope, by_rest));
    return dd_select(is_zero(value), dd_from(NOISE * (rest_size + 0x1p-100)), value);
}

static shape find_shape(const quartic *curve, int coordinate)
{
    shape form;
    place lower, upper;
    expansion start = expand(curve, &curve->origin);
    vbits constant = is_constant(curve, &start);
    find_range(curve, coordinate, ~constant, &lower, &upper);
    form.periodic = ~constant | n_negative(start.f[2]);

    /* Starting near the base keeps short times exact, which matters beside a centre. */
    vbits reflect =
        v_less(upper.offsets[START].high, -lower.offsets[START].high) & v_mask(coordinate == MU);
    form.reflection = v_select(reflect, v_all(-1), v_all(1));
    form.base = place_select(reflect, upper, lower);
    form.end = place_select(reflect, lower, upper);
    form.at_base = expand(curve, &form.base);
    form.at_end = expand(curve, &form.end);
    dd behind = n_abs(form.base.offsets[START]), ahead = n_abs(form.end.offsets[START]);
    dd span = dd_sub(form.end.offsets[START], form.base.offsets[START]);
    /* The start may be too far out to tell two roots apart, when the poles can. */
    dd between = dd_sub(form.end.offsets[RIGHT], form.base.offsets[RIGHT]);
    form.bound = v_at_most(v_all(0), span.high * form.reflection);
    span = dd_select(form.bound, span, between);

    dd at_base = cofactor(&form.at_base, span), at_end = cofactor(&form.at_end, dd_neg(span));
    vec sign = v_select(form.bound, v_all(1), v_all(-1));
    dd ratio = dd_sqrt(dd_div(at_base, at_end)), rate_squared = dd_div(at_base, ratio);
    dd mixed = dd_fma(at_base, dd_from(3 * sign), form.at_base.f[2]);
    form.ratio = dd_scale(ratio, sign);
    form.rate = dd_sqrt(rate_squared);
    form.extent = dd_mul(n_abs(span), ratio);
    form.m1 = dd_add(dd_all(0.5), n_times(dd_div(mixed, rate_squared), 0.25));

    ahead = dd_select(is_zero(span), dd_all(1), dd_mul(ahead, ratio));
    dd total = dd_add(behind, ahead), cosine = dd_div(dd_sub(ahead, behind), total);
    dd half_sine = dd_sqrt(dd_div(behind, total)), half_cosine = dd_sqrt(dd_div(ahead, total));
    form.denominator = dd_select(is_zero(span), dd_all(1), dd_div(form.extent, total));
    /* Where the start lingers by two roots that are nearly real, its speed tells m1 best. */
    dd sine = n_times(dd_mul(half_sine, half_cosine), 2);
    dd delta = dd_div(n_times(dd_mul(curve->velocity, n_square(form.denominator)), 2),
                      dd_mul(dd_mul(form.extent, form.rate), sine));
    dd by_speed = dd_div(dd_sub(n_square(delta), n_square(cosine)), n_square(sine));
    vbits lingers = v_less(v_max(form.m1.high, n_size(cosine)), v_all(0x1p-10));
    form.m1 = n_abs(dd_select(lingers, by_speed, form.m1));
    form.m1 = dd_select(is_zero(form.m1), dd_from(NOISE * (cosine.high * cosine.high + 0x1p-200)),
                        form.m1);
    form.m1 = dd_select(constant, dd_all(1), form.m1);
    form.start = amplitude_from(half_sine, half_cosine, cosine, form.m1);
    form.count = v_where(v_less(curve->velocity.high * form.reflection, v_all(0)), v_all(-1));
    return form;
}

INLINE dd combine(const dd weights[3], integrals of)
{
    return dd_fma(weights[0], of.zeroth,
                  dd_fma(weights[1], of.first, dd_mul(weights[2], of.second)));
}

INLINE amplitude far_end(void) { return (amplitude){dd_all(1), dd_all(0), dd_all(-1), dd_all(1)}; }

/* Fill in the poles of an arc, and return its share of the azimuth at the start. */
static vec fill_poles(arc *path, const shape *form, int coordinate, dd momentum)
{
    vbits planar = is_zero(momentum);
    vec start_turn = v_all(0);
    path->half_turn = dd_all(0);
    for (int k = LEFT; k <= RIGHT; k++) {
        dd at_base = n_abs(form->base.offsets[k]);
        dd at_end = n_abs(dd_mul(form->ratio, form->end.offsets[k]));
        path->poles[k] = (pole){.at_base = at_base.high, .at_end = at_end.high, .ratio = v_all(1)};
        if (!v_any(~planar)) continue;

        vbits from_end = v_less(at_base.high, at_end.high);
        dd larger = dd_select(planar, dd_all(1), dd_select(from_end, at_end, at_base));
        dd ratio =
            dd_select(planar, dd_all(1), dd_div(dd_select(from_end, at_base, at_end), larger));
        dd factor = dd_div(momentum, dd_mul(larger, form->rate));
        if (coordinate == LAM && k == LEFT) factor = dd_neg(factor);
        dd plain = dd_select(from_end, form->ratio, dd_all(1));
        dd other = dd_select(from_end, dd_all(1), form->ratio);
        dd weights[3] = {dd_mul(factor, plain), dd_mul(factor, dd_sub(other, dd_mul(plain, ratio))),
                         dd_all(0)};
        dd half = combine(weights, integrate_past_pole(far_end(), (vbits){0}, ratio, form->m1));
        dd partial = combine(weights, integrate_past_pole(form->start, from_end, ratio, form->m1));
        path->poles[k] = (pole){at_base.high,    at_end.high,     ratio.high,
                                weights[0].high, weights[1].high, half.high};
        path->half_turn = dd_add(path->half_turn, half);
        start_turn += unfolded(form->count - v_where(from_end, v_all(1)), half.high, partial.high);
    }
    return start_turn;
}

/* An arc's share of what belongs to the whole orbit. */
typedef struct {
    dd reach, mean_rate, action;
    vec turn, quickness; /* quickness: the inverse of the shortest scale of tau at the start */
} share;

static share fill_arc(arc *path, const quartic *curve, const shape *form, int coordinate,
                      dd momentum)
{
    share part;
    vec side = v_all(coordinate == LAM ? 1 : -1), sense = 1 + 2 * form->count;
    dd base = dd_scale(form->at_base.s, form->reflection), step = dd_div(dd_all(2), form->rate);
    dd linear = dd_mul(dd_scale(step, side), form->extent), square = dd_mul(linear, form->extent);
    dd width = n_abs(dd_mul(form->base.offsets[LEFT], form->base.offsets[RIGHT]));
    dd clock[3] = {dd_mul(step, width), n_times(dd_mul(linear, base), 2), square};
    dd plus_one = dd_add(form->ratio, dd_all(1));
    *path = (arc){.base = base.high,
                  .extent = form->extent.high,
                  .ratio = form->ratio.high,
                  .ratio_plus_one = plus_one.high,
                  .m1 = form->m1.high,
                  .rate = form->rate.high,
                  .clock = {clock[0].high, clock[1].high, clock[2].high}};

    dd finite = dd_select(form->bound, form->ratio, dd_all(1));
    integrals whole = integrate_to(far_end(), finite, finite, dd_add(finite, dd_all(1)), form->m1);
    part.reach = path->half_period = dd_mul(step, whole.zeroth);
    path->half_time = dd_select(form->bound, combine(clock, whole), dd_all(0));
    part.mean_rate = dd_div(path->half_time, path->half_period);
    if (v_any(~form->bound)) {
        dd square_sine = dd_div(dd_all(1), dd_add(dd_all(1), n_abs(form->ratio)));
        amplitude infinity =
            amplitude_from(dd_sqrt(square_sine), dd_sqrt(dd_mul(n_abs(form->ratio), square_sine)),
                           dd_neg(dd_mul(plus_one, square_sine)), form->m1);
        infinity = (amplitude){dd_select(form->bound, dd_all(0), infinity.sine), infinity.cosine,
                               infinity.full_cosine, infinity.delta};
        integrals flight = integrate_past_pole(infinity, (vbits){0}, dd_all(1), form->m1);
        part.reach = dd_select(form->bound, part.reach, dd_mul(step, flight.zeroth));
    }

    integrals past = integrate_to(form->start, form->denominator, form->ratio, plus_one, form->m1);
    path->start = dd_scale(dd_mul(step, past.zeroth), sense);
    path->start_time = dd_scale(combine(clock, past), sense);
    part.turn = fill_poles(path, form, coordinate, momentum);

    expansion start = expand(curve, &curve->origin);
    vec s = curve->start.high, velocity = curve->velocity.high, force = 0.5 * start.f[1].high;
    vec size = v_max(v_abs(s), v_all(1));
    path->start_pace[0] = n_size(dd_mul(curve->origin.offsets[LEFT], curve->origin.offsets[RIGHT]));
    path->start_pace[1] = 2 * side * s * velocity;
    path->start_pace[2] = 2 * side * (velocity * velocity + s * force);
    part.quickness = v_max(path->rate * v_sqrt(v_max(path->m1, v_all(1))),
                           v_max(v_abs(velocity) / size, v_sqrt(v_abs(force) / size)));

    /* pi times the action is the integral of 2 |Q|, less ell times the gain in azimuth. */
    dd slope = dd_scale(form->at_base.q[1], form->reflection);
    dd weights[3] = {dd_mul(step, n_abs(form->at_base.q[0])), dd_mul(linear, slope),
                     dd_mul(square, curve->energy)};
    part.action = dd_sub(n_times(combine(weights, whole), 2), dd_mul(momentum, path->half_turn));
    return part;
}

/* Write the facts about one coordinate, which begin at `facts`. */
static void report_arc(vec *facts, const orbit *motion, int coordinate, const shape *form,
                       const share parts[2], vbits bound)
{
    enum { MIN, MAX, HALF_PERIOD, TIME, SQUARE, FREQUENCY, ACTION, PHASE, ANGLE };
    _Static_assert(CEU_FACT_mu_angle - CEU_FACT_mu_min == ANGLE, "the facts are out of order");
    const arc *path = &motion->arcs[coordinate];
    vec c = motion->length, speed = motion->speed, infinity = v_all(INFINITY);
    vec side = v_all(coordinate == LAM ? 1 : -1), half_period = path->half_period.high;
    vec base = form->at_base.s.high, end = v_select(form->bound, form->at_end.s.high, infinity);
    vbits repeats = form->bound & form->periodic;
    facts[MIN] = c * v_min(base, end);
    facts[MAX] = c * v_max(base, end);
    facts[HALF_PERIOD] = v_select(repeats, half_period / c / speed, infinity);
    facts[TIME] = v_select(repeats, path->half_time.high * c / speed, infinity);
    dd square = dd_add(path->half_period, dd_scale(path->half_time, side));
    facts[SQUARE] = v_select(repeats, n_size(square) * c / speed, infinity);
    facts[ACTION] = v_select(
        form->bound, v_max(parts[coordinate].action.high, v_all(0)) * (c * speed / PI), infinity);

    /* The angle is ahead of the phase by the periodic part of the time. */
    dd rate = dd_add(parts[LAM].mean_rate, parts[MU].mean_rate), lead = dd_all(0);
    for (int k = LAM; k <= MU; k++)
        lead = dd_add(lead, dd_sub(motion->arcs[k].start_time,
                                   dd_mul(parts[k].mean_rate, motion->arcs[k].start)));
    vec frequency = PI / dd_mul(rate, path->half_period).high;
    vec phase = dd_div(path->start, parts[coordinate].reach).high;
    phase = PI * (phase - v_where(v_less(form->reflection, v_all(0)), v_copysign(v_all(1), phase)));
    facts[FREQUENCY] = v_where(bound & repeats, frequency * speed / c);
    facts[PHASE] = phase;
    facts[ANGLE] = v_select(bound, v_principal_angle(phase + frequency * lead.high), v_all(NAN));
}

static void prepare(const meridian *at, vec length, orbit *motion, vec *facts)
{
    /* lam^2 - 1 and 1 - mu^2, from their sum, their difference and their product. */
    dd rho_squared = n_square(at->rho),
       difference = dd_fma(at->beyond[0], at->beyond[1], rho_squared);
    dd larger =
        dd_sqrt(n_times(dd_fma(at->distances[0], at->distances[1], n_abs(difference)), 0.5));
    dd smaller = dd_div(at->rho, larger);
    dd widths[2] = {dd_select(n_negative(difference), smaller, larger),
                    dd_select(n_negative(difference), larger, smaller)};
    dd lam = n_times(dd_add(at->distances[0], at->distances[1]), 0.5), mu = dd_div(at->x, lam);
    dd along = dd_mul(widths[LAM], mu), across = dd_mul(widths[MU], lam);
    dd turning[2] = {dd_fma(at->vx, along, dd_mul(at->v_rho, across)),
                     dd_sub(dd_mul(at->vx, across), dd_mul(at->v_rho, along))};

    quartic curves[2];
    shape forms[2];
    share parts[2];
    vec side = v_all(1);
    for (int k = LAM; k <= MU; k++) {
        curves[k] = separate(at, k, k == LAM ? lam : mu, widths[k], widths[1 - k], turning[k]);
        forms[k] = find_shape(&curves[k], k);
        parts[k] = fill_arc(&motion->arcs[k], &curves[k], &forms[k], k, at->momentum);
        side *= side_of_axis(&motion->arcs[k], forms[k].count);
    }
    for (int k = LAM; k <= MU; k++) {
        vec span = 0x1p-7 / parts[k].quickness, other = parts[1 - k].reach.high;
        vec pace = motion->arcs[k].start_pace[0] + parts[1 - k].mean_rate.high;
        vec limit = v_select(forms[1 - k].bound, (span - 2 * other) * pace, v_all(INFINITY));
        motion->arcs[k].early_limit = v_where(v_less(4 * other, span), limit);
    }
    vec unit = v_binade(length);
    motion->time_scale = dd_div(dd_from(at->speed / unit), dd_from(length / unit));
    motion->reach = parts[LAM].reach;
    motion->start_end = v_round(motion->arcs[LAM].start.high / motion->reach.high);
    motion->start_offset =
        dd_fma(dd_from(-motion->start_end), parts[LAM].reach, motion->arcs[LAM].start).high;
    motion->length = length;
    motion->speed = at->speed;
    motion->reflection = forms[MU].reflection;
    motion->momentum = at->momentum.high;
    motion->start_turn = parts[LAM].turn + parts[MU].turn;
    for (int k = 0; k < 2; k++) motion->across[k] = side * at->across[k];

    vbits bound = forms[LAM].bound;
    vec area_rate = length * at->speed;
    dd turn_rate = dd_add(dd_div(motion->arcs[LAM].half_turn, motion->arcs[LAM].half_period),
                          dd_div(motion->arcs[MU].half_turn, motion->arcs[MU].half_period));
    turn_rate = dd_div(turn_rate, dd_add(parts[LAM].mean_rate, parts[MU].mean_rate));
    report_arc(facts + CEU_FACT_lam_min, motion, LAM, &forms[LAM], parts, bound);
    report_arc(facts + CEU_FACT_mu_min, motion, MU, &forms[MU], parts, bound);
    facts[CEU_FACT_segment_gap] = curves[LAM].values[RIGHT].high * area_rate * area_rate;
    facts[CEU_FACT_left_gap] = curves[MU].values[LEFT].high * area_rate * area_rate;
    facts[CEU_FACT_right_gap] = curves[MU].values[RIGHT].high * area_rate * area_rate;
    facts[CEU_FACT_azimuth_frequency] = v_where(bound, turn_rate.high * at->speed / length) + 0.0;
    facts[CEU_FACT_escape_time] = v_select(bound, v_all(INFINITY), motion->reach.high / area_rate);
    facts[CEU_FACT_time_unit] = length / at->speed;
}

void CEU_VARIANT(two_centres_prepare)(const ceu_centre_starts *call)
{
    size_t fact_count = call->records ? CEU_CENTRE_FACT_COUNT : CEU_CENTRE_INTEGRALS;
    for (size_t first = 0; first < call->count; first += LANES) {
        size_t filled = call->count - first < LANES ? call->count - first : LANES;
        vec state[6], facts[CEU_CENTRE_FACT_COUNT];
        for (size_t lane = 0; lane < LANES; lane++)
            for (size_t k = 0; k < 6; k++)
                state[k][lane] = call->states[6 * (first + (lane < filled ? lane : 0)) + k];

        meridian at = read_state(call, state);
        vec area_rate = call->c * at.speed;
        facts[CEU_FACT_energy] = at.energy.high * at.speed * at.speed;
        facts[CEU_FACT_separation_constant] = at.constant.high * area_rate * area_rate;
        facts[CEU_FACT_angular_momentum] = at.momentum.high * area_rate;
        if (call->records) {
            record motion;
            prepare(&at, v_all(call->c), &motion.named, facts);
            for (size_t lane = 0; lane < filled; lane++)
                for (size_t k = 0; k < CEU_CENTRE_RECORD; k++)
                    call->records[(first + lane) * CEU_CENTRE_RECORD + k] = motion.fields[k][lane];
        }
        for (size_t lane = 0; lane < filled; lane++)
            for (size_t k = 0; k < fact_count; k++)
                call->facts[(first + lane) * fact_count + k] = facts[k][lane];
    }
}
