// The pad logic and the receiver, at the real 372 clocks an etu, under an endless stream of any
// bytes with any gaps.
module formal_receiver (
  input logic       clk,
  input logic       any_start,
  input logic [7:0] any_byte,
  input logic       any_noise
);

  logic started = 1'b0;
  always_ff @(posedge clk) started <= 1'b1;

  logic       io, io_pull, level, fell, rx_pull, valid;
  logic [7:0] rx_byte;

  memo_io pad (
    .clk_i    (clk),
    .rst_ni   (started),
    .io_i     (io),
    .io_pull_o(io_pull),
    .level_o  (level),
    .fell_o   (fell),
    .pull_i   (rx_pull)
  );

  memo_rx rx (
    .clk_i   (clk),
    .rst_ni  (started),
    .rapid_i (1'b0),
    .listen_i(1'b1),
    .level_i (level),
    .fell_i  (fell),
    .pull_o  (rx_pull),
    .valid_o (valid),
    .byte_o  (rx_byte)
  );

  // See formal_chip.
  (* hierconn *) wire [2:0] \rx.state_q ;
  (* hierconn *) wire [9:0] \rx.wait_q , \rx.frame_q ;
  (* hierconn *) wire \rx.unsteady_q ;
  (* hierconn *) wire [3:0] \rx.bit_q ;

  check_tolerance tolerance (
    .*,
    .rx_state   (\rx.state_q ),
    .rx_wait    (\rx.wait_q ),
    .rx_bit     (\rx.bit_q ),
    .rx_frame   (\rx.frame_q ),
    .rx_unsteady(\rx.unsteady_q )
  );

endmodule
