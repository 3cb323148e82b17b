// Stands for every EEPROM at once. An operation lasts any number of cycles, and a read returns any
// word, so torn operations and stuck bits are included.
//
// It promises one thing: the mode bits and the three ratification counters read the same until an
// operation addresses their word.
module formal_eeprom (
  input  logic        clk,
  input  logic        running,
  input  logic [31:0] any_word,
  input  logic        any_busy,

  input  logic        ee_read,
  input  logic        ee_req,
  input  logic [5:0]  ee_addr,
  output logic [31:0] ee_rdata,
  output logic        ee_busy,

  output logic [5:0]  read_addr,  // of ee_rdata
  output logic        read_settled  // for one cycle: the chip has had time to register ee_rdata
);

  localparam logic [23:0] KeptAddrs = {6'h04, 6'h07, 6'h39, 6'h3B};

  logic        read_q = 1'b0, settled_q = 1'b0, req_q = 1'b0, busy_q = 1'b0;
  logic [5:0]  addr_q = '0;
  logic [31:0] rdata_q = '0;
  logic [3:0]  known_q = '0;
  logic [15:0] top_bits_q = '0;

  always_comb begin
    ee_rdata = read_q ? any_word : rdata_q;
    for (int i = 0; i < 4; i++) begin
      if (read_q && known_q[i] && addr_q == KeptAddrs[6*i+:6]) ee_rdata[31:28] = top_bits_q[4*i+:4];
    end
  end

  assign ee_busy      = running && (req_q || (busy_q && any_busy));
  assign read_addr    = addr_q;
  assign read_settled = running && settled_q;

  always_ff @(posedge clk) begin
    read_q    <= ee_read;
    settled_q <= running && read_q;
    req_q     <= ee_req;
    busy_q    <= ee_busy;
    rdata_q   <= ee_rdata;
    if (ee_read) addr_q <= ee_addr;
    for (int i = 0; i < 4; i++) begin
      if (read_q && addr_q == KeptAddrs[6*i+:6]) begin
        known_q[i]         <= 1'b1;
        top_bits_q[4*i+:4] <= ee_rdata[31:28];
      end
      if (ee_req && ee_addr == KeptAddrs[6*i+:6]) known_q[i] <= 1'b0;
    end
  end

endmodule
