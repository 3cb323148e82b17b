// Hands the chip on these contacts to the memosim that started this simulation with
// --engine-command. It drives Vcc, RST and CLK, and has the line's pull-up.
`timescale 1ns / 1ps
module memosim_slot #(
    // Whether memosim may take snapshots by forking the simulator.
`ifdef VERILATOR
    parameter integer FORK = 1
`elsif __ICARUS__
    parameter integer FORK = 1
`else
    parameter integer FORK = 0
`endif
) (
    output wire vcc,
    output wire rst,
    output wire clk,
    inout  wire io
);
  wire released;
  wire [32:0] unused;

  pullup (io);
  assign io = released ? 1'bz : 1'b0;

  // As on a real line, a pull that the chip begins under the reader's shows once the reader lets go.
  memosim_port_slot #(.FORK(FORK), .EEPROM_PORT(0), .PAD(1)) slot (
      .vcc(vcc), .rst(rst), .clk(clk), .io(released), .io_pull(released && !io),
      .ee_read(1'b0), .ee_req(1'b0), .ee_program(1'b0), .ee_addr(6'b0), .ee_wdata(32'b0),
      .ee_rdata(unused[31:0]), .ee_busy(unused[32]));
endmodule
