/* Validation of a tape, so that the interpreter never has to check an index. */
#include <stdbool.h>

#include "ceulib.h"

enum { MAX_COUNT = 1 << 22 };

static bool within(int64_t index, int64_t first, int64_t stop)
{
    return first <= index && index < stop;
}

static int32_t first_result(const ceu_tape *tape)
{
    return tape->dimension + 1 + tape->parameter_count + tape->literal_count;
}

static const char *instruction_fault(const ceu_tape *tape, int32_t index)
{
    const ceu_instruction step = tape->instructions[index];
    const int32_t own_slot = first_result(tape) + index;
    const int32_t lowest = index < tape->constant_count ? tape->dimension + 1 : 0;

    if (!within(step.operation, 0, CEU_OPERATION_COUNT)) return "unknown operation";
    if (step.operation != CEU_SUM)
        return within(step.first, lowest, own_slot) && within(step.second, lowest, own_slot)
                   ? NULL
                   : "an operand is not ready";
    if (step.first < 0 || step.second < 1 || step.second > tape->term_count - step.first)
        return "a sum runs outside the terms";
    for (int32_t i = 0; i < step.second; i++) {
        const ceu_term term = tape->terms[step.first + i];
        if (!within(term.weight, lowest, own_slot) || !within(term.left, lowest, own_slot) ||
            (term.right != -1 && !within(term.right, lowest, own_slot)))
            return "a term reads a slot that is not ready";
    }
    return NULL;
}

static bool turns_are_paired(const ceu_tape *tape)
{
    int32_t turns = 0;
    for (int32_t i = 0; i < tape->history_count; i++)
        turns += tape->histories[i].kind == CEU_TURN_HISTORY;
    return turns % 2 == 0 && turns <= tape->sum_count - tape->output_count;
}

static const char *series_fault(const ceu_tape *tape)
{
    if (tape->output_count != tape->dimension + tape->event_count ||
        tape->sum_count < tape->output_count)
        return "a rate or an event function has no series";
    const int32_t slot_count = first_result(tape) + tape->instruction_count;
    const int32_t first_history = tape->dimension + 1 + tape->parameter_count + tape->wave_count;
    const int32_t first_sum = first_history + tape->history_count;
    const int32_t row_count = first_sum + tape->sum_count - tape->dimension;
    for (int32_t i = 0; i < tape->wave_count; i++) {
        const ceu_wave wave = tape->waves[i];
        if (!within(wave.slope, 0, slot_count) || !within(wave.curvature, 0, slot_count) ||
            !within(wave.sign, 0, slot_count) || !within(wave.frequency, 0, slot_count))
            return "a wave reads what is not there";
    }
    for (int32_t i = 0; i < tape->history_count; i++) {
        const ceu_history history = tape->histories[i];
        if (!within(history.kind, i ? tape->histories[i - 1].kind : 0, CEU_HISTORY_KINDS))
            return "a history is of an unknown kind, or out of order";
        if (!within(history.left, 0, row_count) || within(history.left, first_history, first_sum) ||
            !within(history.right, 0, row_count) ||
            within(history.right, first_history, first_sum) ||
            !within(history.exponent, 0, slot_count))
            return "a history reads what is not there";
    }
    if (!turns_are_paired(tape)) return "a turn lacks its partner or its combination";
    int32_t next = 0;
    for (int32_t i = 0; i < tape->sum_count; i++) {
        if (!within(tape->part_counts[i], 1, tape->part_count - next + 1) ||
            tape->part_counts[i] > CEU_MOST_PARTS)
            return "a combination runs outside the parts";
        const int32_t ready = first_sum + i < row_count ? first_sum + i : row_count;
        for (int32_t end = next + tape->part_counts[i]; next < end; next++)
            if (!within(tape->parts[next].weight, 0, slot_count) ||
                !within(tape->parts[next].row, 0, ready))
                return "a part reads what is not ready";
    }
    return next == tape->part_count ? NULL : "some parts belong to no combination";
}

const char *ceu_tape_fault(const ceu_tape *tape)
{
    const int32_t counts[] = {tape->dimension,     tape->parameter_count,   tape->event_count,
                              tape->literal_count, tape->instruction_count, tape->term_count,
                              tape->output_count,  tape->history_count,     tape->sum_count,
                              tape->part_count,    tape->wave_count};
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        if (!within(counts[i], 0, MAX_COUNT)) return "a count is negative or too large";
    if (!within(tape->guard_count, 0, tape->event_count + 1) ||
        tape->event_count > tape->output_count)
        return "more guards or event functions than there are outputs";
    if (!within(tape->constant_count, 0, tape->instruction_count + 1))
        return "more constant instructions than there are";

    for (int32_t i = 0; i < tape->instruction_count; i++) {
        const char *fault = instruction_fault(tape, i);
        if (fault) return fault;
    }
    for (int32_t i = 0; i < tape->output_count; i++)
        if (!within(tape->outputs[i], 0, first_result(tape) + tape->instruction_count))
            return "an output is not a slot";

    int64_t grouped = 0;
    for (int32_t i = 0; i < tape->group_count; i++) {
        if (tape->group_sizes[i] < 1) return "a group is empty";
        grouped += tape->group_sizes[i];
    }
    if (grouped != tape->dimension) return "the groups do not cover the state";
    return tape->sum_count ? series_fault(tape) : NULL;
}
