// No Memo, but a bench for what a design may hold. ee_rdata_i is its input and ee_wdata_o its
// output. Bits 27 to 24 choose a way to stop, and bits 31 to 28 what to show.
module memo_chip (
    input logic clk_i, rst_ni, vcc_ok_i, io_i, ee_busy_i,
    input logic [31:0] ee_rdata_i,
    output logic io_pull_o, ee_read_o, ee_req_o, ee_program_o,
    output logic [5:0] ee_addr_o,
    output logic [31:0] ee_wdata_o
);
  wire [31:0] in = ee_rdata_i;
  wire [3:0] fault = in[27:24];
  assign {io_pull_o, ee_read_o, ee_req_o, ee_program_o, ee_addr_o} = 0;

  logic [7:0] count;
  logic [1:0] one_hot;  // matches no branch before the reset
  always_ff @(posedge clk_i or negedge rst_ni)
    if (!rst_ni) {count, one_hot} <= 1;
    else {count, one_hot} <= {count + 8'd1, fault == 5 ? 2'b11 : 2'b10};
  wire due = count == 9;

  logic odd;
  always_comb
    unique case (1'b1)
      one_hot[0]: odd = 1;
      one_hot[1]: odd = 0;
    endcase

  held: assert property (@(posedge clk_i) disable iff (!rst_ni) fault == 1 |-> !due);
  always_ff @(posedge clk_i) begin
    if (fault == 2 && due) $error("count is %0d", count);
    if (fault == 3 && due) $finish;
    if (fault == 6 && due) $fatal(1, "fatal");
    if (fault == 7 && due) store[2] <= 8'h77;
  end
  wire ring = !(ring && fault == 4 && count == 10);

  logic [7:0] store[4];
  wire [7:0] first, second;
  rom #("first.hex") u_first (first);
  rom #("second.hex") u_second (second);

  wire flop, latch, choice;
  FLOP u_flop (.Q(flop), .CK(clk_i), .D(in[0]), .RN(!in[1]), .SN(!in[2]));
  LATCH u_latch (.Q(latch), .G(in[3]), .D(in[0]));
  MUX u_mux (.Y(choice), .A(in[0]), .B(in[1]), .S(in[2]));

  wire [7:0] result;
  wire [39:0] wide;
  wire pad, seen;
  assign pad = in[20] ? in[21] : 1'bz;
  arithmetic u_vhdl (.Clk(clk_i), .Op(in[18:16]), .A(in[7:0]), .B(in[15:8]), .Y(result),
                     .Wide(wide), .Pad(pad), .Seen(seen), .Trap(fault == 8 && due));

  always_comb
    case (in[31:28])
      0: ee_wdata_o = {first, second, store[in[1:0]], 6'd0, odd, ring};
      1: ee_wdata_o = {29'd0, flop, latch, choice};
      default: ee_wdata_o = {wide[39:32], wide[7:0], 7'd0, seen, result};
    endcase
endmodule

module rom #(parameter FILE = "") (output [7:0] word);
  logic [7:0] words[1];
  initial $readmemh({"data/", FILE}, words);
  assign word = words[0];
endmodule
