// memosim's reader and monitor around a chip's RTL, here the second Memo. From this folder:
//   $ iverilog $(memosim hdl icarus) -I ../second-memo/rtl -y ../second-memo/rtl chip_tb.v && vvp a.out
//   $ verilator --binary $(memosim hdl verilator) -y ../second-memo/rtl chip_tb.v && obj_dir/Vchip_tb
`timescale 1ns / 1ps
module chip_tb;
  wire vcc, rst, clk, io;
  wire ee_read, ee_req, ee_program, ee_busy;
  wire [5:0] ee_addr;
  wire [31:0] ee_wdata, ee_rdata;

  memosim_reader reader (.vcc(vcc), .rst(rst), .clk(clk), .io(io));
  // The reader errs on purpose below, so only the card is judged.
  memosim_monitor #(.JUDGE("card"), .HTML("chip.html")) monitor (
      .vcc(vcc), .rst(rst), .clk(clk), .io(io));
  memosim_scoreboard scoreboard (.vcc(vcc), .rst(rst), .clk(clk), .io(io));

  gcm_card chip (
      .supply_good(vcc), .rst_n(rst), .clk(clk), .io(io), .io_driver_on(),
      .nvm_fetch(ee_read), .nvm_start(ee_req), .nvm_set_bits(ee_program), .nvm_address(ee_addr),
      .nvm_write_word(ee_wdata), .nvm_read_word(ee_rdata), .nvm_working(ee_busy));
  memosim_eeprom eeprom (
      .vcc(vcc), .rst(rst), .clk(clk), .ee_read(ee_read), .ee_req(ee_req), .ee_program(ee_program),
      .ee_addr(ee_addr), .ee_wdata(ee_wdata), .ee_rdata(ee_rdata), .ee_busy(ee_busy));

  initial begin
    reader.activate;
    reader.expect_response("3B 02 53 ??");
    reader.exchange("00 20 00 07 04 AA AA AA AA");  // present the card's secret code
    reader.expect_response("90 00");
    reader.exchange("80 DE 00 10 04 78 56 34 12");  // write word 10
    if (reader.sw != 16'h9000) $fatal(1, "the Update was refused");
    reader.fault_parity(2, 1);                      // the chip must ask for INS again
    reader.exchange("80 BE 00 10 04");
    reader.expect_response("78 56 34 12 90 00");
    reader.deactivate;
    $finish;
  end
endmodule
