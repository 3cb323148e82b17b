// No illegal state: no register holds an unused encoding, one block at a time asks for the EEPROM,
// and the port's protocol is kept.
module check_states (
  input logic       ee_read,
  input logic       ee_req,
  input logic       ee_busy,
  input logic [2:0] requesters,
  input logic [3:0] t0_state,
  input logic [2:0] command_state,
  input logic [2:0] verify_state,
  input logic [4:0] purse_step,
  input logic [2:0] port_state,
  input logic [3:0] rx_bit
);

  // The last encoding in use. The receiver and the transmitter use all of theirs.
  localparam int LastT0 = 12, LastCommand = 6, LastVerify = 5, LastPurse = 28, LastPort = 6;
  localparam int FrameBits = 10;

  always_comb begin
    t0_legal: assert (t0_state <= LastT0);
    command_legal: assert (command_state <= LastCommand);
    verify_legal: assert (verify_state <= LastVerify);
    purse_legal: assert (purse_step <= LastPurse);
    port_legal: assert (port_state <= LastPort);
    rx_bit_legal: assert (rx_bit <= FrameBits);
    one_requester: assert ((requesters & (requesters - 3'd1)) == 3'd0);
    one_access_at_a_time: assert (!(ee_read && ee_req) && !(ee_busy && (ee_read || ee_req)));

    // These fail if a bound above is too loose.
    last_t0: cover (t0_state == LastT0);
    last_command: cover (command_state == LastCommand);
    last_verify: cover (verify_state == LastVerify);
    last_purse: cover (purse_step == LastPurse);
    last_port: cover (port_state == LastPort);
    last_rx_bit: cover (rx_bit == FrameBits);
  end

endmodule
