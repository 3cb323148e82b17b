// Plays the file of `memosim run --stimulus` that +stimulus=FILE names. Pins change while the clock
// is low. A bench compares at each rising edge, and gives its verdict when done rises.
`timescale 1ns / 10ps
module stimulus_player (
  output reg        clk,
  output reg        vcc_ok,
  output reg        rst_n,
  output reg        io,
  output reg        ee_busy,
  output reg [31:0] ee_rdata,

  // What the chip's outputs must be.
  output reg        io_pull,
  output reg        ee_read,
  output reg        ee_req,
  output reg        ee_program,
  output reg [5:0]  ee_addr,
  output reg [31:0] ee_wdata,

  output reg [63:0] cycle,
  output reg        done
);

  localparam HalfPeriod = 100;

  reg [8*4096:1] path;
  reg [63:0]     count;
  integer        file, version;

  initial begin
    // Power-on, with no clock edge to help the reset.
    #HalfPeriod {clk, vcc_ok, rst_n, io, ee_busy, cycle, done} = 0;
    #HalfPeriod;
    if (!$value$plusargs("stimulus=%s", path)) $fatal(1, "no +stimulus=FILE");
    file = $fopen(path, "r");
    if ($fscanf(file, "memosim-stimulus %d", version) != 1 || version !== 1) begin
      $fatal(1, "%0s is not a stimulus file of version 1", path);
    end
    while ($fscanf(file, "%d %h %h %h %h %h %h %h %h %h %h %h", count, vcc_ok, rst_n, io, ee_busy,
                   ee_rdata, io_pull, ee_read, ee_req, ee_program, ee_addr, ee_wdata) == 12) begin
      if (count == 0) #HalfPeriod;
      repeat (count) begin
        cycle = cycle + 1;
        #HalfPeriod clk = 1;
        #HalfPeriod clk = 0;
      end
    end
    done = 1;
  end

endmodule
