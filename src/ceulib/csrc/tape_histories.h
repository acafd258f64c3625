/* The histories of a tape whose lanes carry members. */
#ifndef CEU_TAPE_HISTORIES_H
#define CEU_TAPE_HISTORIES_H

#include "tape_combinations.h"

/* A history with its indices turned into addresses. A list ends with CEU_HISTORY_KINDS. */
typedef struct {
    const num *left, *right;
    num *result;
    num *extra; /* a spare row for a chain, and the exponent for a power */
    int kind;
    bool early; /* a product whose operands are known from the start of each order */
} linked_history;

/* An even order finishes the next as well for the early products, so the list for `odd` orders
 * leaves them out. `spare` has a row for each history. */
static void link_histories(const ceu_tape *tape, series *rows, series *spare, num *values, bool odd,
                           linked_history *list)
{
    const int first = first_history(tape);
    for (int i = 0; i < tape->history_count; i++) {
        const ceu_history history = tape->histories[i];
        const bool early =
            history.kind <= CEU_PRODUCT_HISTORY && history.left < first && history.right < first;
        if (odd && early) continue;
        *list++ = (linked_history){
            rows[history.left],
            rows[history.right],
            rows[first + i],
            history.kind == CEU_POWER_HISTORY ? values + history.exponent : spare[i],
            history.kind,
            early};
    }
    list->kind = CEU_HISTORY_KINDS;
}

/* A pair of turns fills its two combinations too, and leaves its own rows incomplete. Each of the
 * two has the other's combination for its slope. */
INLINE void fill_turns(const linked_history *pair, const combination *sums,
                       const scaled_reciprocal *over, int k)
{
    const num *angle = pair->left;
    num *results[] = {sums[0].result, sums[1].result}, found[2];
    const num *const slopes[] = {results[1], results[0]};
    chain_histories(2, found, (series *)pair->result, pair->extra, angle, slopes, n_all(k - 1),
                    over[k], k);
    for (int n = 0; n < 2; n++)
        found[n] = n_fma(sums[n].weights[1], found[n], n_mul(sums[n].weights[0], angle[k]));
    for (int n = 0; n < 2; n++) results[n][k] = found[n];
}

INLINE void fill_histories(const linked_history *of, const combination *sums,
                           const scaled_reciprocal *over, int k)
{
    const bool even = k % 2 == 0;
#define EACH_OF_KIND(which) for (; of->kind == which; of++)
    EACH_OF_KIND (CEU_SQUARE_HISTORY) {
        const linked_history own = *of;
        square_history(own.result, own.left, k);
        if (even && own.early) square_history(own.result, own.left, k + 1);
    }
    EACH_OF_KIND (CEU_PRODUCT_HISTORY) {
        const linked_history own = *of;
        product_history(own.result, own.left, own.right, k);
        if (even && own.early) product_history(own.result, own.left, own.right, k + 1);
    }
    for (; of->kind == CEU_TURN_HISTORY; of += 2, sums += 2) fill_turns(of, sums, over, k);
    if (of->kind == CEU_HISTORY_KINDS) return;
    EACH_OF_KIND (CEU_CHAIN_HISTORY)
        chain_history(of->result, of->extra, of->left, of->right, n_all(k - 1), over[k], k);
    EACH_OF_KIND (CEU_POWER_HISTORY) power_history(of->result, of->left, of->right, *of->extra, k);
    EACH_OF_KIND (CEU_TIME_PRODUCT_HISTORY) of->result[k] = n_mul(of->left[1], of->right[k - 1]);
    EACH_OF_KIND (CEU_TIME_CHAIN_HISTORY) time_chain_history(of->result, of->left, of->right, k);
#undef EACH_OF_KIND
}

#endif
