// The testbench of --engine icarus, which defines these macros.
`timescale 1ns / 1ps
// Icarus starts the first top module first.
module memosim_data_path;
  initial $readmempath(`MEMOSIM_DATA_PATH);
endmodule

module memosim_icarus_top;
  wire vcc, rst, clk, io, io_pull, ee_read, ee_req, ee_program, ee_busy;
  wire [5:0] ee_addr;
  wire [31:0] ee_wdata, ee_rdata;

  memosim_port_slot #(.EEPROM_PORT(`MEMOSIM_EEPROM_PORT)) slot (
      vcc, rst, clk, io, io_pull, ee_read, ee_req, ee_program, ee_addr, ee_wdata, ee_rdata, ee_busy);

  `MEMOSIM_CHIP top (
`ifdef MEMOSIM_VARIANT
      .variant_i(`MEMOSIM_VARIANT),
`endif
      .vcc_ok_i(vcc), .rst_ni(rst), .clk_i(clk), .io_i(io), .io_pull_o(io_pull),
      .ee_read_o(ee_read), .ee_req_o(ee_req), .ee_program_o(ee_program), .ee_addr_o(ee_addr),
      .ee_wdata_o(ee_wdata), .ee_rdata_i(ee_rdata), .ee_busy_i(ee_busy));
endmodule
