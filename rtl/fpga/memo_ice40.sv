// The Memo as a card on an iCE40: the chip, an open-drain I/O pad, and block RAM for the EEPROM.
// It runs on the reader's clock and needs no other. docs/guides/fpga.md has the wiring.
// Define EEPROM_CYCLES as the length of an operation, or OWN_EEPROM if the chip has its own.
module memo_ice40 (
  input  logic clk_i,
  input  logic rst_ni,
  input  logic vcc_ok_i,  // the reader's Vcc, sensed; the board has a supply of its own
  inout  wire  io,

  output logic active_led_no,
  output logic write_led_no
);

  logic        active, io_level, io_pull;
  logic        ee_read, ee_req, ee_program, ee_busy;
  logic [5:0]  ee_addr;
  logic [31:0] ee_wdata, ee_rdata;

  SB_IO #(
    .PIN_TYPE(6'b1010_01),  // a three-state output and an input, both unregistered
    .PULLUP  (1'b1)
  ) u_io_pad (
    .PACKAGE_PIN  (io),
    .OUTPUT_ENABLE(io_pull),
    .D_OUT_0      (1'b0),
    .D_IN_0       (io_level)
  );

`ifdef OWN_EEPROM
  memo_chip u_chip (.clk_i, .rst_ni, .vcc_ok_i, .io_i(io_level), .io_pull_o(io_pull));
  assign ee_busy = 1'b0;
`else
  memo_chip u_chip (
    .clk_i,
    .rst_ni,
    .vcc_ok_i,
    .io_i        (io_level),
    .io_pull_o   (io_pull),
    .ee_read_o   (ee_read),
    .ee_req_o    (ee_req),
    .ee_program_o(ee_program),
    .ee_addr_o   (ee_addr),
    .ee_wdata_o  (ee_wdata),
    .ee_rdata_i  (ee_rdata),
    .ee_busy_i   (ee_busy)
  );

  memo_ram_eeprom #(
    .OperationCycles(`EEPROM_CYCLES)
  ) u_eeprom (
    .clk_i,
    .rst_ni   (active),
    .read_i   (ee_read),
    .req_i    (ee_req),
    .program_i(ee_program),
    .addr_i   (ee_addr),
    .wdata_i  (ee_wdata),
    .rdata_o  (ee_rdata),
    .busy_o   (ee_busy)
  );
`endif

  assign active        = rst_ni && vcc_ok_i;
  assign active_led_no = !active;
  assign write_led_no  = !ee_busy;

endmodule
