/* The table of one variant's kernels. */
#include "variant.h"

const ceu_kernels CEU_VARIANT(kernels) = {
    .tape_integrate = CEU_VARIANT(tape_integrate),
    .tape_evaluate = CEU_VARIANT(tape_evaluate),
    .nbody_integrate = CEU_VARIANT(nbody_integrate),
    .sum_series = CEU_VARIANT(sum_series),
    .triangle_integrate = CEU_VARIANT(triangle_integrate),
    .reversible_multipliers = CEU_VARIANT(reversible_multipliers),
#if CEU_PARTS == 1
    .family_multipliers = CEU_VARIANT(family_multipliers),
    .pendulum_integrate = CEU_VARIANT(pendulum_integrate),
    .restricted_integrate = CEU_VARIANT(restricted_integrate),
    .two_centres_states = CEU_VARIANT(two_centres_states),
#else
    .two_centres_prepare = CEU_VARIANT(two_centres_prepare),
#endif
};
