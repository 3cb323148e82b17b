// A Memo with faults that the environment selects:
//
//   FAULTS="rapid.sample1=2 flag_late=1" memosim conform --rtl faulty_chip.so
#ifndef MEMOSIM_TESTS_BENCH_CARDS_MEMO_FAULTY_CHIP_FAULTY_CHIP_H
#define MEMOSIM_TESTS_BENCH_CARDS_MEMO_FAULTY_CHIP_FAULTY_CHIP_H

#include "rtl_core.h"

enum { WORDS = 64 };
enum { CLA, INS, P1, P2, P3, DATA };
enum { CTC, CTC_BACKUP, CTC_FLAG, FLAG, A1, B1, A2, B2 };

// What may differ between the speeds: NAME=N for standard mode, rapid.NAME=N for rapid mode.
#define SPEED_KNOBS(X)                                                                            \
  X(sample1, 136, 3)                                                                              \
  X(sample2, 184, 4)                                                                              \
  X(sample3, 264, 5)                                                                              \
  X(refusal_start, 3906, 89)                                                                      \
  X(refusal_end, 4278, 97)                                                                        \
  X(listen_received, 4279, 98)                                                                    \
  X(listen_sent, 4279, 98)                                                                        \
  X(start_bit, 372, 8)                                                                            \
  X(parity_bit, 372, 7)                                                                           \
  X(window_first, 4033, 90)                                                                       \
  X(window_last, 4162, 92)                                                                        \
  X(repeat, 4836, 111)                                                                            \
  X(transmissions, 5, 5)                                                                          \
  X(spacing, 4836, 111)                                                                           \
  X(turnaround, 5952, 128)                                                                        \
  X(first_op, 4400, 120)                                                                          \
  X(restore_rest, 64, 64)                                                                         \
  X(atr_warm, 1024, 1024)  /* after a reset out of this speed */                                  \
  X(deaf_to, 0, 0)         /* it takes this byte whatever its parity */                           \
  X(any_start, 0, 0)       /* it does not check the start bit */                                  \
  X(refusals, 0, 0)        /* it gives up after so many */                                        \
  X(swaps_bits, 0, 0)      /* a first rise so late flips two bits, keeping parity */              \
  X(compare_first, 0, 0)   /* a right code is not counted; 2: nor answered sooner */              \
  X(bit_leak, 0, 0)        /* a wrong code's answer is a cycle later for each match */            \
  X(slow_release, 0, 0)    /* I/O is released by the first clock edge of a reset */               \
  X(keeps_rights, 0, 0)    /* bit n: CSC n, over a warm reset */                                  \
  X(error_sticks, 0, 0)    /* after an unsteady character with odd parity, the next is refused */ \
  X(ignores_bit, 0, 0)     /* these bits of a code are not compared */                            \
  X(clocked_reset, 0, 0)   /* RST needs a clock edge, except to release I/O */                    \
  X(unclocked_start, 0, 0) /* a start bit is caught without a clock edge */

#define CHIP_KNOBS(X)                                                                            \
  X(atr_cold, 1024)                                                                              \
  X(atr_version, 1)                                                                              \
  X(atr_transmissions, 5)                                                                        \
  X(switch_listen, 4279)                                                                         \
  X(switch_on_repeat, 0)  /* a repeated SW2 of INS 40 already goes fast */                       \
  X(flag_late, 0)         /* the balance's flag is set after its first word */                   \
  X(ctc_unguarded, 0)     /* the CTC's flag is never set */                                      \
  X(ctc_undone, 0)        /* the balance's restore takes the CTC back as well */                 \
  X(ctc_last, 0)          /* the CTC counts after the second word */                             \
  X(early_answer, 0)      /* an Update is answered before it is written */                       \
  X(flag_closed_first, 0) /* by the restore, before it copies the backup */                      \
  X(flag_left_open, 0)    /* by the restore */                                                   \
  X(counter_rewritten, 0) /* an attempt erases the counter, then programs it */                  \
  X(one_restore, 0)       /* the restore ends after the first open balance */                    \
  X(scratch_word, 0)      /* the restore writes to this word too */                              \
  X(stale_read, 0)        /* Read gives what a word held before the restore */                   \
  X(deaf_eeprom, 0)       /* RST does not stop a sequence of operations */                       \
  X(extra_sample, 0)      /* a change of I/O at this cycle of a character spoils it */           \
  X(reads_busy, 0)        /* it reads the EEPROM during an operation on this word */             \
  X(refuses_updates, 0)                                                                          \
  /* These name a word that needs no right, or for `denies_read` one that needs CSC 0. */        \
  X(issuer_reads, WORDS)                                                                         \
  X(issuer_updates, WORDS)                                                                       \
  X(user_reads, WORDS)                                                                           \
  X(user_updates, WORDS)                                                                         \
  X(denies_read, WORDS)                                                                          \
  X(blocked_works, 0)      /* mode bits 11 are taken for issuer mode */                          \
  X(blocked_mute, 0)       /* a blocked card answers no command; 2: nor a reset */               \
  X(mode_at_once, 0)       /* new mode bits act with no reset */                                 \
  X(mode_needs_cold, 0)    /* they act only after a cold reset */                                \
  X(ignored_conditions, 0) /* these bits of the access conditions */                             \
  X(conditions_at_once, 0) /* new ones act with no reset; 2: on emulation */                     \
  X(issuer_conditions, 0)  /* they hold in issuer mode too */                                    \
  X(keeps_verdict, 0)      /* an access that was just allowed is allowed again */                \
  X(right_outlives_block, 0)                                                                     \
  X(attempts, 0)          /* that block a code, if not 4 */                                      \
  X(counts_upwards, 0)    /* attempts fill a counter from bit 28 */                              \
  X(counter_kept, 0)      /* by the right code */                                                \
  X(counter_leaks, 0)     /* a wrong guess copies the code into it */                            \
  X(folds_code, 0)        /* the four bytes' differences are added without carry */              \
  X(old_code_works, 0)    /* until the next reset */                                             \
  X(forbidden_works, 0)   /* as a code */                                                        \
  X(forbidden_refused, 0) /* by Update */                                                        \
  X(dead_code_denied, 0)  /* its presentation gets 6982 */                                       \
  X(dead_code_updated, 0)                                                                        \
  X(issuer_counts, 0) /* a balance's first word counts in issuer mode */                         \
  X(issuer_restores, 0)                                                                          \
  X(ctc_unlimited, 0)                                                                            \
  X(ctc_short, 0)         /* the last transaction's second word is refused */                    \
  X(ctc_top_lost, 0)      /* a count clears bit 31 */                                            \
  X(ctc_backup_new, 0)    /* it gets the new count */                                            \
  X(any_order, 0)         /* of a balance's words */                                             \
  X(no_backup_address, 0) /* Update refuses B1 and B2 */                                         \
  X(reads_no_backup, 0)   /* Read gives the value in its place */                                \
  X(backup_lost, 0)       /* each reset copies the values over their backups */                  \
  X(unchecked_flags, 0)   /* bit 0: the CTC's, bit 1: the balance's */                           \
  X(any_flag_open, 0)     /* so none is corrupt */                                               \
  X(no_warm_restore, 0)                                                                          \
  X(no_emulated_restore, 0)                                                                      \
  X(reads_msb_first, 0)                                                                          \
  X(updates_msb_first, 0)                                                                        \
  X(verifies_msb_first, 0)                                                                       \
  X(no_erase, 0)             /* before a plain Update */                                         \
  X(refuses_cla, 0)          /* this one */                                                      \
  X(refuses_p1, 0)           /* this one */                                                      \
  X(takes_p3, 0)             /* this one, as 04 */                                               \
  X(takes_ins, 0)            /* this one, as Read */                                             \
  X(p2_wraps, 0)             /* at 80 */                                                         \
  X(verifies_p2, 0)          /* this one, as 39 */                                               \
  X(free_emulation, 0)       /* without CSC 0 */                                                 \
  X(emulation_stays, 0)      /* over a warm reset */                                             \
  X(emulation_tests_data, 0) /* zeros get 6300 */                                                \
  X(free_rapid, 0)           /* without CSC 0 */                                                 \
  X(user_rapid, 0)           /* in emulation */                                                  \
  X(atr_chip, 0)             /* in place of 53 */                                                \
  X(version_varies, 0)       /* with the mode */                                                 \
  X(bad_procedure, 0)        /* this byte comes in place of 6B */                                \
  X(endless_nulls, 0)        /* in answer to this INS */                                         \
  X(bad_transmission, 0)     /* this one has the wrong parity */                                 \
  X(deadline, 0)             /* it forgets a header that pauses for so many cycles */            \
  /* These are lawful. */                                                                        \
  X(inside, 0)         /* its EEPROM is, as the array "cells", and an operation takes so long */ \
  X(null_bytes, 0)     /* so many come before each acknowledge and status */                     \
  X(single_acks, 0)    /* it acknowledges each byte of data apart */                             \
  X(rapid_data, 0)     /* INS 40 takes four bytes */                                             \
  X(late_errors, 0)    /* a denied Read sends zeros first */                                     \
  X(lazy_restore, 0)   /* it waits for the first command */                                      \
  X(slow_emulation, 0) /* it ends rapid mode */                                                  \
  X(last_denied, 0)    /* the fourth wrong code gets 6982 */

#define DECLARE_KNOB(name, ...) uint32_t name;
typedef struct speed_knobs {
  SPEED_KNOBS(DECLARE_KNOB)
} speed_knobs;
typedef struct knobs {
  speed_knobs at[2];
  CHIP_KNOBS(DECLARE_KNOB)
} knobs;

// Ends the program if it cannot understand FAULTS.
knobs knobs_from_environment(void);

typedef struct operation {
  bool program;
  uint8_t address;
  uint32_t data;
} operation;

// What a reset clears.
typedef struct session {
  enum { LOADING, LISTENING, RECEIVING, REFUSING, WAITING, SENDING, MUTE } state;
  bool rapid, rapid_next, standard_next, user, blocked;
  uint8_t conditions;
  unsigned allowed_access;  // INS and P2 of the last
  uint32_t loaded, words[WORDS], words_at_reset[WORDS];

  uint64_t start, listen_from, reply_from;
  uint32_t samples[3], transmissions, refusals, reply_delay;
  bool restore_due, spoilt, refused, slow_rise, start_caught, in_atr, reply_waits;

  uint8_t command[9], reply[32];
  unsigned received, reply_length, sent;

  operation plan[24];
  unsigned planned, started;
  uint64_t op_due, rested, cells_due;
  uint32_t rest;
  bool was_busy;
} session;

typedef struct chip {
  knobs knobs;
  rtl_inputs in;
  rtl_outputs out;
  bool last_io, held_in_reset, cold, was_rapid, woke_cold, was_user;
  unsigned rights;
  uint64_t cells[WORDS];
  bool cells_changed;
  uint64_t now, wake, atr_start;
  session s;
} chip;

// faulty_checks.c
unsigned code_bit(unsigned counter);
bool is_forbidden(uint32_t code);
bool is_open(const chip *c, uint32_t flag);
// The error that the header calls for, or 0.
unsigned screen_header(chip *c);

// faulty_commands.c: these fill in the reply and the plan.
void answer_reset(chip *c);
void restore_now(chip *c);
void answer_header(chip *c);
void answer_data(chip *c);

#endif
