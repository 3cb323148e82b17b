// The GemClub-Memo's logic, between the contacts and the EEPROM macro. docs/internals/rtl.md describes the
// ports and the blocks. The pads, the supply monitor and the macro itself are outside.
module memo_chip (
  input  logic        clk_i,
  input  logic        rst_ni,        // the RST contact
  input  logic        vcc_ok_i,      // the supply is good
  input  logic        io_i,          // the level of the I/O line
  output logic        io_pull_o,     // 1 pulls I/O low

  output logic        ee_read_o,     // ee_rdata_i holds word ee_addr_o from the next cycle
  output logic        ee_req_o,      // for one cycle: start an erase or a program
  output logic        ee_program_o,  // with ee_req_o: 1 sets the bits of ee_wdata_o, 0 erases
  output logic [5:0]  ee_addr_o,
  output logic [31:0] ee_wdata_o,
  input  logic [31:0] ee_rdata_i,
  input  logic        ee_busy_i      // from the cycle after ee_req_o to the operation's last
);

  logic               rst_n;
  logic               level, fell, rx_pull, tx_pull;
  logic               rapid, listen, received, send, sent;
  logic [7:0]         rx_byte, tx_byte;
  logic [7:0]         ins, p2;
  logic               length_ok, last_byte, check, execute;
  logic [31:0]        data, word;
  memo_pkg::status_e  status;
  memo_pkg::request_t request;
  logic               served, settled;

  memo_reset_sync u_reset_sync (
    .clk_i,
    .rst_ni,
    .vcc_ok_i,
    .rst_no(rst_n)
  );

  memo_io u_io (
    .clk_i,
    .rst_ni (rst_n),
    .io_i,
    .io_pull_o,
    .level_o(level),
    .fell_o (fell),
    .pull_i (rx_pull | tx_pull)
  );

  memo_rx u_rx (
    .clk_i,
    .rst_ni  (rst_n),
    .rapid_i (rapid),
    .listen_i(listen),
    .level_i (level),
    .fell_i  (fell),
    .pull_o  (rx_pull),
    .valid_o (received),
    .byte_o  (rx_byte)
  );

  memo_tx u_tx (
    .clk_i,
    .rst_ni    (rst_n),
    .rapid_i   (rapid),
    .received_i(received),
    .send_i    (send),
    .byte_i    (tx_byte),
    .sent_o    (sent),
    .level_i   (level),
    .pull_o    (tx_pull)
  );

  memo_t0 u_t0 (
    .clk_i,
    .rst_ni     (rst_n),
    .rapid_o    (rapid),
    .listen_o   (listen),
    .received_i (received),
    .rx_byte_i  (rx_byte),
    .send_o     (send),
    .tx_byte_o  (tx_byte),
    .sent_i     (sent),
    .ins_o      (ins),
    .p2_o       (p2),
    .length_ok_o(length_ok),
    .data_o     (data),
    .last_byte_o(last_byte),
    .check_o    (check),
    .execute_o  (execute),
    .status_i   (status),
    .word_i     (word),
    .settled_i  (settled)
  );

  memo_command u_command (
    .clk_i,
    .rst_ni     (rst_n),
    .ins_i      (ins),
    .p2_i       (p2),
    .length_ok_i(length_ok),
    .data_i     (data),
    .check_i    (check),
    .execute_i  (execute),
    .status_o   (status),
    .request_o  (request),
    .served_i   (served),
    .word_i     (word)
  );

  memo_eeprom_port u_eeprom_port (
    .clk_i,
    .rst_ni     (rst_n),
    .rapid_i    (rapid),
    .last_byte_i(last_byte),
    .settled_o  (settled),
    .request_i  (request),
    .served_o   (served),
    .word_o     (word),
    .ee_read_o,
    .ee_req_o,
    .ee_program_o,
    .ee_addr_o,
    .ee_wdata_o,
    .ee_rdata_i,
    .ee_busy_i
  );

endmodule
