/* Names for one variant of the kernels. The build sets CEU_ISA (baseline, avx2 or avx512) and
 * CEU_PARTS (1 or 2), and compiles each kernel file once for every pair. */
#ifndef CEU_VARIANT_H
#define CEU_VARIANT_H

#include "ceulib.h"

#define CEU_PASTE(name, isa, parts) ceu_##name##_##isa##_##parts
#define CEU_EXPAND(name, isa, parts) CEU_PASTE(name, isa, parts)
#define CEU_VARIANT_FOR(isa, name) CEU_EXPAND(name, isa, CEU_PARTS)
#define CEU_VARIANT(name) CEU_VARIANT_FOR(CEU_ISA, name)

ceu_result CEU_VARIANT(tape_integrate)(const ceu_tape *, const ceu_members *, const ceu_control *);
ceu_result CEU_VARIANT(tape_evaluate)(const ceu_tape *, size_t, const double *, double *);
ceu_result CEU_VARIANT(nbody_integrate)(const ceu_bodies *, const ceu_members *,
                                        const ceu_control *);
void CEU_VARIANT(sum_series)(const double *, int, int, size_t, const int64_t *, const double *,
                             double *);
ceu_result CEU_VARIANT(triangle_integrate)(int, const ceu_members *, const ceu_control *);
ceu_result CEU_VARIANT(pendulum_integrate)(const ceu_members *, const ceu_control *);
ceu_result CEU_VARIANT(restricted_integrate)(int, const ceu_members *, const ceu_control *);
void CEU_VARIANT(reversible_multipliers)(const ceu_half_periods *, const ceu_spectra *);
void CEU_VARIANT(family_multipliers)(const ceu_half_periods *, const double *, size_t,
                                     const double *, const ceu_spectra *);
void CEU_VARIANT(two_centres_prepare)(const ceu_centre_starts *);
void CEU_VARIANT(two_centres_states)(const ceu_centre_moments *);

#endif
