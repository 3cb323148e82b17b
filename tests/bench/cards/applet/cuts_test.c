// Cuts of Vcc and RST across every command that writes, on the contacts and under both protocols.
#include "memosim/bench/sim/kernel/kernel.h"
#include "memosim/bench/sim/kernel/wire_faults.h"
#include "memosim/drivers/gemcore/gemcore.h"
#include "memosim/model/applet/card.h"
#include "memosim/tests/model/applet/rig.h"

enum { COMMIT_CYCLES = 4000, STEP_CYCLES = 400, INS_VERIFY = 0x20, ETU_CYCLES = 32 };

// Plain data, so a copy put back in place is a step back in time.
static struct world {
  applet_card card;
  kernel kernel;
  wire_faults wires;
  gemcore reader;
  uint64_t first_low_cycle, last_low_cycle;  // of the card's drive, in this command
} world;

static bool t1;
static unsigned swept_commands;

static void watch_card(void *self, const ms_sample *sample) {
  (void)self;
  if (!sample->io_card) {
    world.first_low_cycle = world.first_low_cycle != 0 ? world.first_low_cycle : sample->cycle;
    world.last_low_cycle = sample->cycle;
  }
}

// T=0's ACK comes before the data, so it tells nothing.
static bool card_has_told_anything(void) {
  return t1 ? world.first_low_cycle != 0
            : world.last_low_cycle - world.first_low_cycle > 10 * ETU_CYCLES;
}

static void sweep(const struct world *before, const struct world *after,
                  const loyalty_data *command) {
  applet_memory try_spent = before->card.stored;
  try_spent.items[APPLET_PIN_TRIES_LEFT].at[0]--;
  const bool verifies = command->bytes[1] == INS_VERIFY;
  unsigned olds = 0;
  unsigned spent_tries = 0;
  unsigned news = 0;
  for (uint64_t cycle = 1; cycle < after->kernel.cycles - before->kernel.cycles;
       cycle += STEP_CYCLES) {
    check_context("T=%d, INS %02X, cut at %zu", t1, command->bytes[1], (size_t)cycle);
    world = *before;
    const wire_fault_kind kind = cycle / STEP_CYCLES % 2 == 0 ? WIRE_CUT_VCC : WIRE_CUT_RST;
    wire_faults_arm(&world.wires, (wire_fault){.kind = kind, .at_cycle = cycle});
    gemcore_response response;
    gemcore_exchange(&world.reader, command->bytes, command->length, &response);
    wire_faults_disarm(&world.wires, false);
    const bool told = card_has_told_anything();
    gemcore_poll(&world.reader);
    CHECK_EQ(gemcore_power_up(&world.reader, &response), GEMCORE_OK);
    const applet_memory *left = &world.card.applet.memory;
    const bool is_old = rig_same_memory(left, &before->card.stored);
    const bool is_new = rig_same_memory(left, &after->card.stored);
    const bool is_spent = verifies && rig_same_memory(left, &try_spent);
    CHECK(is_new || (!told && (is_old || is_spent)));
    olds += is_old;
    news += is_new;
    spent_tries += is_spent;
  }
  // A right PIN too must pass through the spent try, or its timing would give it away.
  CHECK(olds > 0 && news > 0 && (spent_tries > 0) == verifies);
  swept_commands++;
}

static bool exchange_and_sweep(void *self, const loyalty_data *command, loyalty_data *response) {
  static struct world before;
  static struct world after;
  (void)self;
  world.first_low_cycle = world.last_low_cycle = 0;
  before = world;
  gemcore_response answer;
  gemcore_exchange(&world.reader, command->bytes, command->length, &answer);
  after = world;
  if (command->bytes[1] == INS_VERIFY ||
      !rig_same_memory(&before.card.stored, &after.card.stored)) {
    sweep(&before, &after, command);
    world = after;
  }
  *response = loyalty_copy(answer.data, answer.length);
  return gemcore_card_answered(answer.status);
}

static void live(bool under_t1) {
  static rig hosts;
  rig_start(&hosts, APPLET_LOADED);
  hosts.host.exchange = exchange_and_sweep;
  t1 = under_t1;
  swept_commands = 0;
  applet_card_init(&world.card, &hosts.card.memory, COMMIT_CYCLES, 1);
  kernel_init(&world.kernel, applet_card_contacts(&world.card));
  kernel_observe(&world.kernel, (kernel_observer){watch_card, NULL});
  wire_faults_init(&world.wires, kernel_port(&world.kernel));
  gemcore_init(&world.reader, wire_faults_port(&world.wires), gemcore_default_config());
  gemcore_response response;
  gemcore_command(&world.reader, (const uint8_t[]){0x12, 0x11}, 2, &response);
  CHECK_EQ(gemcore_command(&world.reader, (const uint8_t[]){0x12, 0xF1, t1 ? 0x11 : 0x10, 0x95}, 4,
                           &response),
           GEMCORE_OK);

  loyalty_initialize(&hosts.host, (loyalty_data){.length = 8});
  CHECK_EQ(rig_personalise(&hosts, "20 22 00 01 02", ""), LOYALTY_OK);
  CHECK_EQ(rig_transact(&hosts, true, "1234").reply.script, LOYALTY_CHANGE_PIN);
  CHECK_EQ(rig_transact(&hosts, true, "1234").outcome, LOYALTY_ACCEPTED_ONLINE);
  for (int i = 0; i < 3; i++) {
    CHECK_EQ(rig_transact(&hosts, true, "0000").outcome, LOYALTY_DECLINED);
  }
  CHECK_EQ(rig_transact(&hosts, true, "1234").reply.script, LOYALTY_UNBLOCK_PIN);
  CHECK_EQ(swept_commands, 3 + 6 * 2);
}

int main(void) {
  live(false);
  live(true);
  return check_verdict();
}
