#!/usr/bin/env bash
# A chip with a clock gate, a falling edge, a divided clock and its EEPROM inside passes lint, timing
# and equivalence, on a team's own cells and constraints. A wrong one fails, at its source line.
# shellcheck source=tests/support/check.sh
source "$SOURCE_DIR/tests/support/check.sh"
# shellcheck source=tests/bench/signoff/small_library.sh
source "$SOURCE_DIR/tests/bench/signoff/small_library.sh"

small_library >small.lib
mkdir chip
cat >chip/top.v <<'END'
module top (input VDD, VSS, RST, CLK, inout IO);
  wire on = VDD && RST;
  reg [1:0] awake, line, gated, slow, word;
  reg open, half, pulls;
  reg [1:0] cells[0:3];
  wire reset_n = awake[1], gated_clock = CLK && open;
  initial cells[0] = 1;
  always @* if (!CLK) open = line[1] || gated[0];
  always @(posedge CLK or negedge on) if (!on) awake <= 0; else awake <= {awake[0], 1'b1};
  always @(posedge CLK or negedge reset_n)
    if (!reset_n) {line, half} <= 6; else {line, half} <= {line[0], IO, !half};
  always @(posedge gated_clock or negedge reset_n) if (!reset_n) gated <= 0; else gated <= gated + 1;
  always @(posedge half or negedge reset_n) if (!reset_n) slow <= 0; else slow <= slow + gated;
  always @(posedge CLK) {cells[slow], word} <= {gated, cells[gated]};
  always @(negedge CLK or negedge reset_n) if (!reset_n) pulls <= 0; else pulls <= &word;
  assign IO = pulls ? 1'b0 : 1'bz;
endmodule
END
sign_off=("$MEMOSIM" signoff --rtl chip --limits datasheet --liberty small.lib --jobs 1)

exits 3 "${sign_off[@]}" --only lint,timing,equivalence
matches stdout '^PASS +lint'
matches stdout '^PASS +synthesis .* cells of small, .* 1 latch.* array cells is left out'
matches stdout '^PASS +timing .* met at 5 and 2.5 MHz, .* gating hold'
matches stdout '^PASS +equivalence'

# The team's constraints are in the library's units, and use the chip's own names.
cat >fast.sdc <<'END'
current_design top
create_clock -name card -period 600 [get_ports CLK]
set_input_delay -clock card 0 [get_ports {IO RST VDD}]
set_false_path -from [get_ports {RST VDD}]
set_output_delay -clock card 0 IO
create_generated_clock -name slow -source CLK -divide_by 2 [get_pins half_reg/Z]
END
exits 1 "${sign_off[@]}" --only timing --sdc fast.sdc
matches stdout '^FAIL +timing .* timing is not met: setup at [][a-z0-9]+ \(chip/top.v:1[0-9]\)'
sed 's/600/100000/' fast.sdc >slow.sdc
exits 3 "${sign_off[@]}" --only timing --sdc slow.sdc
matches stdout '^PASS +timing .* met at 10 and 5 MHz, .* the constraints give [0-9]+ ports no delay'

# A latch that is open in the wrong half lets the gate glitch, and two registers now sample I/O.
sed -i 's/if (!CLK) open/if (CLK) open/; s/gated + 1/gated + IO/' chip/top.v
exits 1 "${sign_off[@]}" --only lint,timing
matches stdout '^FAIL +lint .* chip/top.v:12: NOSYNC: I/O .* gated'
matches stdout '^FAIL +timing .* gating hold at the logic before gated.* \(chip/top.v:12\)'
printf 'lint_off -rule %s\n' 'NOSYNC -file "*top.v" -lines 12' LATCH\ -lines\ 99 >waivers.vlt
exits 3 "${sign_off[@]}" --only lint --lint-waivers waivers.vlt
matches stdout '^PASS +lint .* 2 findings waived; waivers that match nothing: waivers.vlt:2'
