// The experiments that measure the rules, by the file that holds them.
#ifndef MEMOSIM_BENCH_MEMO_CONFORM_SPECS_H
#define MEMOSIM_BENCH_MEMO_CONFORM_SPECS_H

#include "memosim/bench/memo/conform/rules.h"

// reception.c
extern const experiment_spec glitch_sweep, sample_count, skew_sweep, stretch_sweep, rise_sweep,
    gap_after_received, gap_after_sent, long_gaps;
// refusal.c
extern const experiment_spec parity_sweep, false_start, refusal_pulse, endless_refusal,
    after_refusal, listening, speed_switch;
// repetition.c
extern const experiment_spec repeat_signal, window_sweep, repeat_delay, repeat_limit, atr_repeat,
    switch_reply;
// transmission.c
extern const experiment_spec bit_lengths, spacing, turnaround, write_reply, waiting_time;
// secrecy.c
extern const experiment_spec verify_order, verify_spread, verify_bits;
// flags.c
extern const experiment_spec corrupt_flags;
// resets.c
extern const experiment_spec reset_sweep, reset_without_clock, clock_stop, atr_delay, atr_bytes;

#endif
