// The GemCore reader of `memosim run`. It drives Vcc, RST and CLK, and has the line's pull-up.
// Call its tasks one at a time, or name a SCRIPT. The clock runs for as long as the card is on; a
// task that is called as soon as the last has returned loses no cycle.
`timescale 1ns / 1ps
module memosim_reader #(
    parameter         SCRIPT   = "",      // played from the start; the card is then powered off
    parameter         CARD     = "memo",  // whose terminal's lines a script may have
    parameter integer CLOCK_HZ = 3686400,
    parameter integer RAPID    = 1,       // 0: it does not follow a Memo into rapid mode
    parameter integer LOG      = 1
) (
    output reg  vcc = 1'b0,
    output reg  rst = 1'b0,
    output reg  clk = 1'b0,
    inout  wire io
);
  `include "memosim_part.svh"
  `MEMOSIM_WAIVERS
`ifndef MEMOSIM_VPI
  import "DPI-C" function int memosim_hdl_reader_open(
      input string name, card, input int clock_hz, rapid, log);
  import "DPI-C" function int memosim_hdl_reader_lines(input int part, input string lines);
  import "DPI-C" function int memosim_hdl_reader_script(input int part, input string path);
  import "DPI-C" function int memosim_hdl_reader_step(input int part, io, periods);
  import "DPI-C" function int memosim_hdl_reader_periods(input int part);
  import "DPI-C" function int memosim_hdl_reader_clock_hz(input int part);
  import "DPI-C" function int memosim_hdl_reader_length(input int part);
  import "DPI-C" function int memosim_hdl_reader_byte(input int part, index);
  import "DPI-C" function int memosim_hdl_reader_status(input int part);
`endif

  localparam integer MAX_BYTES = 262;

  // The last response or ATR. Its last byte is response[7:0].
  reg     [8*MAX_BYTES-1:0] response = 0;
  integer                   response_length = 0;  // 0 if the card gave none
  reg     [           15:0] sw = 0;
  reg     [            7:0] status = 0;           // GemCore's
  reg                       done = 1'b0;          // SCRIPT has been played

  // Private.
  localparam integer VCC = 0, RST = 1, CLK = 2, IO = 3, BUSY = 6;
  `MEMOSIM_TEXT built;
  reg ready = 1'b0, released = 1'b0;
  integer jobs_given = 0, jobs_done = 0;
  reg running = 1'b0, level;
  integer due = 0, passed = 0, index;
  real quarter_ns, to_edge_ns, settled_ns = 0;

  // Any line of a script, or several with "\n" between; and a script's file.
  task line(input `MEMOSIM_TEXT text);
    begin
      wait (ready);
      result = `MEMOSIM_CALL(reader_lines)(part, text);
      await_work;
    end
  endtask

  task play(input `MEMOSIM_TEXT path);
    begin
      wait (ready);
      result = `MEMOSIM_CALL(reader_script)(part, path);
      await_work;
    end
  endtask

  task activate; line("power on"); endtask
  task reset; line("reset"); endtask
  task deactivate; line("power off"); endtask
  task exchange(input `MEMOSIM_TEXT apdu); line(apdu); endtask

  // The APDU's last byte is apdu[7:0].
  task exchange_bytes(input integer length, input [8*MAX_BYTES-1:0] apdu);
    integer i;
    begin
      $sformat(built, "%h", apdu[8*length-1-:8]);
      for (i = length - 1; i > 0; i = i - 1) $sformat(built, "%0s %h", built, apdu[8*i-1-:8]);
      line(built);
    end
  endtask

  // As in "AA ?? FF FF 90 00", or "KO".
  task expect_response(input `MEMOSIM_TEXT wanted);
    begin $sformat(built, "expect %0s", wanted); line(built); end
  endtask

  task idle(input integer cycles);
    begin $sformat(built, "io 1 %0d", cycles); line(built); end
  endtask
  task stop_clock(input integer periods);
    begin $sformat(built, "clock stop %0d", periods); line(built); end
  endtask

  // These spoil the next command, as the script's lines do.
  task fault_parity(input integer character, input integer times);
    begin $sformat(built, "fault parity %0d %0d", character, times); line(built); end
  endtask
  task fault_refuse(input integer character, input integer times);
    begin $sformat(built, "fault refuse %0d %0d", character, times); line(built); end
  endtask
  task fault_skew(input integer character, input integer bit_number, input integer cycles);
    begin
      if (bit_number < 0) $sformat(built, "fault skew %0d all %0d", character, cycles);
      else $sformat(built, "fault skew %0d %0d %0d", character, bit_number, cycles);
      line(built);
    end
  endtask
  task fault_glitch(input integer cycle, input integer cycles);
    begin $sformat(built, "fault glitch %0d %0d", cycle, cycles); line(built); end
  endtask
  task fault_stop(input integer cycle, input integer periods);
    begin $sformat(built, "fault stop %0d %0d", cycle, periods); line(built); end
  endtask
  task cut_vcc(input integer cycle);
    begin $sformat(built, "cut %0d", cycle); line(built); end
  endtask
  task cut_rst(input integer cycle);
    begin $sformat(built, "cut %0d rst", cycle); line(built); end
  endtask

  // The rest is private.
  pullup (io);
  assign io = released ? 1'bz : 1'b0;

  task await_work;
    begin
      report;
      if (result[BUSY]) begin
        jobs_given = jobs_given + 1;
        @(jobs_done);
      end
    end
  endtask

  // CLK is low in the first half of a period. The reader looks at the line and drives it in the
  // middle of that half, clear of both edges; what the line takes to settle comes out of the rest.
  task work;
    while (result[BUSY]) begin
      level = io === 1'b1;
      result = `MEMOSIM_CALL(reader_step)(part, {31'b0, level}, passed);
      {released, running, rst, vcc} = {result[IO], result[CLK], result[RST], result[VCC]};
      if (result[MESSAGES]) report;
      due = `MEMOSIM_CALL(reader_periods)(part);
      quarter_ns = 0.25e9 / `MEMOSIM_CALL(reader_clock_hz)(part);
      passed = 0;
      if (due > 0) pass_periods;
      else if (result[BUSY]) begin
        #(quarter_ns / 4) if (settled_ns < 0.6 * quarter_ns) settled_ns = settled_ns + quarter_ns / 4;
      end
    end
  endtask

  // At work: `due` periods, or until I/O changes. Idle: until a task is called.
  task pass_periods;
    begin
      to_edge_ns = quarter_ns - settled_ns;
      while (due > 0 ? passed == 0 || (passed < due && (io === 1'b1) == level) : jobs_given == jobs_done) begin
        #(to_edge_ns) clk = running;
        #(2 * quarter_ns) clk = 1'b0;
        #(quarter_ns) passed = passed + 1;
        to_edge_ns = quarter_ns;
        settled_ns = 0;
      end
    end
  endtask

  task take_response;
    begin
      response_length = `MEMOSIM_CALL(reader_length)(part);
      response = 0;
      for (index = 0; index < response_length; index = index + 1) begin
        result = `MEMOSIM_CALL(reader_byte)(part, index);
        response = {response[8*MAX_BYTES-9:0], result[7:0]};
      end
      sw = response[15:0];
      result = `MEMOSIM_CALL(reader_status)(part);
      status = result[7:0];
    end
  endtask

  initial begin
    $sformat(instance_name, "%m");
    part = `MEMOSIM_CALL(reader_open)(instance_name, CARD, CLOCK_HZ, RAPID, LOG);
    report;
    // The others first see every contact off.
    #100 ready = 1'b1;
    forever begin
      if (running) #0.001 pass_periods;
      else if (jobs_given == jobs_done) @(jobs_given);
      result[BUSY] = 1'b1;
      work;
      take_response;
      jobs_done = jobs_given;
    end
  end

  initial
    if (|SCRIPT) begin
      play(SCRIPT);
      if (vcc) deactivate;
      done = 1'b1;
    end
endmodule
