// The chip with one of its outputs spoilt, as variant_i selects.
module wrong_chip (
    input  logic [ 3:0] variant_i,
    input  logic        clk_i,
    input  logic        rst_ni,
    input  logic        vcc_ok_i,
    input  logic        io_i,
    output logic        io_pull_o,
    output logic        ee_read_o,
    output logic        ee_req_o,
    output logic        ee_program_o,
    output logic [ 5:0] ee_addr_o,
    output logic [31:0] ee_wdata_o,
    input  logic [31:0] ee_rdata_i,
    input  logic        ee_busy_i
);
  logic stuck_q, io_pull, io_pull_q, ee_read, ee_req, ee_req_q, ee_program;
  logic [ 5:0] ee_addr;
  logic [31:0] ee_wdata;
  logic [15:0] cycles_q;

  memo_chip u_chip (
      .io_pull_o   (io_pull),
      .ee_read_o   (ee_read),
      .ee_req_o    (ee_req),
      .ee_program_o(ee_program),
      .ee_addr_o   (ee_addr),
      .ee_wdata_o  (ee_wdata),
      .*
  );

  always_ff @(posedge clk_i) begin
    io_pull_q <= io_pull;
    ee_req_q  <= ee_req;
    cycles_q  <= rst_ni ? cycles_q + 1 : '0;
    stuck_q   <= rst_ni && (stuck_q || (!io_i && !io_pull));
    if (variant_i == 9 && ee_req) $finish;
  end

  always_comb begin
    {io_pull_o, ee_read_o, ee_req_o} = {io_pull, ee_read, ee_req};
    {ee_program_o, ee_addr_o, ee_wdata_o} = {ee_program, ee_addr, ee_wdata};
    case (variant_i)
      1: io_pull_o = io_pull_q;
      2: io_pull_o = io_pull || cycles_q == 500;
      3: ee_req_o = ee_req_q;
      4: ee_addr_o = ee_addr ^ {5'b0, ee_req};
      5: ee_wdata_o = ee_wdata | 1;
      6: ee_program_o = !ee_program;
      7: ee_req_o = ee_req || ee_req_q;
      8: ee_read_o = ee_read || ee_req_q;
      10: io_pull_o = io_pull || (io_pull_q && !rst_ni);
      11: io_pull_o = io_pull || stuck_q;  // from the reader's first start bit on
      default: ;
    endcase
  end
endmodule
