// The 8-bit datapath. A job passes over a word in four clocks, low byte first.
module serial_words (
    input  wire        clk,
    input  wire        reset_n,
    input  wire        work,        // held, with the job and its addresses, until done
    input  wire [ 2:0] job,
    input  wire [ 5:0] source,
    input  wire [ 5:0] target,
    output wire        done,
    output reg  [ 1:0] lane,
    input  wire [ 7:0] data_byte,   // the command's data in that lane
    // What the last source word was like.
    output reg         is_zero,
    output reg         is_data,
    output reg         is_mark,     // no bit outside the mark, so a torn mark counts too
    output reg         is_full,     // bits 30-0 all set
    output wire        is_barred,   // one of the four values that no code may have
    output reg  [ 7:0] top_byte,
    output wire        ee_read,
    output wire        ee_req,
    output wire        ee_program,
    output wire [ 5:0] ee_addr,
    output reg  [31:0] ee_wdata,
    input  wire [31:0] ee_rdata,
    input  wire        ee_busy
);
  `include "serial_jobs.vh"
  localparam [2:0] FETCH = 3'd0, PASS = 3'd1, PROBE = 3'd2, TEST = 3'd3, ERASE = 3'd4,
                   PROGRAM = 3'd5, FINISH = 3'd6;

  reg [2:0] state;
  reg carry, is_empty, has_bits, needs_erase;

  wire [7:0] stored = ee_rdata[8*lane+:8];
  wire       low = lane == 2'd0;
  wire       high = lane == 2'd3;
  wire [7:0] unused_bit = {high, 7'd0};
  wire [7:0] mark = lane == 2'd1 ? 8'h81 : 8'h00;
  wire [8:0] sum = {1'b0, stored} + {8'd0, low || carry};
  wire [7:0] attempt = !stored[7] ? 8'h80 : !stored[6] ? 8'h40 : !stored[5] ? 8'h20 : 8'h10;

  reg  [7:0] result;
  always @*
    case (job)
      COPY: result = stored;
      BUMP: result = sum[7:0];
      PUT: result = data_byte;
      WIPE: result = 8'h00;
      ARM: result = mark;
      TICK: result = high ? attempt : 8'h00;
      default: result = 8'h00;
    endcase

  assign is_barred = is_full || is_empty;
  assign done = state == FINISH && !ee_busy;
  assign ee_read = reset_n && !ee_busy && (state == FETCH && work || state == PROBE);
  assign ee_req = !ee_busy && (state == ERASE && needs_erase || state == PROGRAM && has_bits);
  assign ee_program = state == PROGRAM;
  assign ee_addr = state == FETCH ? source : target;

  always @(posedge clk or negedge reset_n)
    if (!reset_n) begin
      state <= FETCH;
      lane <= 2'd0;
      top_byte <= 8'd0;
      ee_wdata <= 32'd0;
      {is_zero, is_data, is_mark, is_full, is_empty, carry, has_bits, needs_erase} <= 8'd0;
    end else
      case (state)
        FETCH: if (ee_read) state <= PASS;
        PASS: begin
          lane <= lane + 2'd1;
          ee_wdata <= {result, ee_wdata[31:8]};
          carry <= sum[8];
          top_byte <= stored;
          has_bits <= !low && has_bits || result != 8'h00;
          is_zero <= (low || is_zero) && stored == 8'h00;
          is_data <= (low || is_data) && stored == data_byte;
          is_mark <= (low || is_mark) && (stored & ~mark) == 8'h00;
          is_full <= (low || is_full) && (stored | unused_bit) == 8'hFF;
          is_empty <= (low || is_empty) && (stored & ~unused_bit) == 8'h00;
          if (high) state <= job == LOOK ? FINISH : job == ARM || job == TICK ? PROGRAM : PROBE;
        end
        PROBE: if (ee_read) state <= TEST;
        TEST: begin
          lane <= lane + 2'd1;
          needs_erase <= !low && needs_erase || stored != 8'h00;
          if (high) state <= ERASE;
        end
        ERASE: if (!ee_busy) state <= PROGRAM;
        PROGRAM: if (!ee_busy) state <= FINISH;
        default: if (done) state <= FETCH;
      endcase
endmodule
