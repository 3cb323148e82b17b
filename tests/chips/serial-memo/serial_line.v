// T=0 characters on the I/O contact, at 372 clocks a bit or in rapid mode.
module serial_line (
    input  wire       clk,
    input  wire       reset_n,
    input  wire       rapid,
    input  wire       io,
    output reg        pull,
    input  wire       listen,    // held until done
    input  wire       send,      // held, with outgoing, until done
    input  wire [7:0] outgoing,
    output wire [7:0] incoming,
    output reg        done
);
  localparam [1:0] IDLE = 2'd0, RECEIVE = 2'd1, REFUSE = 2'd2, SEND = 2'd3;

  reg [ 1:0] state;
  reg [12:0] age;  // clocks since the last start edge; saturates
  reg [ 8:0] phase;  // clocks into the bit
  reg [ 3:0] slot;  // 0 is the start bit, 9 the parity bit
  reg [ 8:0] shift;
  reg level, level_before, first, second, spoiled, received_last;

  wire [ 8:0] last_phase = rapid ? 9'd7 : 9'd371;
  wire [ 8:0] sample_1 = rapid ? 9'd2 : 9'd136;
  wire [ 8:0] sample_2 = rapid ? 9'd3 : 9'd184;
  wire [ 8:0] sample_3 = rapid ? 9'd5 : 9'd264;
  // The input and output registers each take a clock, so these two are 2 early.
  wire [12:0] refuse_from = rapid ? 13'd87 : 13'd3904;
  wire [12:0] refuse_to = rapid ? 13'd95 : 13'd4276;
  wire [12:0] parity_end = rapid ? 13'd78 : 13'd3719;
  wire [12:0] watch_from = rapid ? 13'd90 : 13'd4034;
  wire [12:0] watch_to = rapid ? 13'd93 : 13'd4163;
  // 13.5 and 17.25 etu: a margin over the least that the datasheet allows.
  wire [12:0] gap_after_send = rapid ? 13'd116 : 13'd5021;
  wire [12:0] gap_after_receive = rapid ? 13'd140 : 13'd6415;

  wire may_send = level && age >= (received_last ? gap_after_receive : gap_after_send);
  wire steady = first == second && second == level;
  wire parity_good = ^shift[8:1] == level;

  assign incoming = shift[7:0];

  always @(posedge clk or negedge reset_n)
    if (!reset_n) begin
      state <= IDLE;
      age <= 13'd0;
      phase <= 9'd0;
      slot <= 4'd0;
      shift <= 9'd0;
      {level, level_before, first, second, spoiled, received_last, pull, done} <= 8'd0;
    end else begin
      level <= io;
      level_before <= level;
      done <= 1'b0;
      if (~&age) age <= age + 13'd1;
      phase <= phase == last_phase ? 9'd0 : phase + 9'd1;
      if (phase == last_phase) slot <= slot + 4'd1;
      case (state)
        IDLE:
        if (listen && level_before && !level) begin
          state <= RECEIVE;
          age <= 13'd1;
          phase <= rapid ? 9'd0 : 9'd1;  // a rapid start bit lasts 9 clocks
          slot <= 4'd0;
          spoiled <= 1'b0;
          received_last <= 1'b1;
        end else if (send && !done && may_send) begin
          state <= SEND;
          age <= 13'd0;
          phase <= 9'd0;
          shift <= {^outgoing, outgoing};
          pull <= 1'b1;
          spoiled <= 1'b0;
          received_last <= 1'b0;
        end
        RECEIVE: begin
          if (phase == sample_1) first <= level;
          if (phase == sample_2) second <= level;
          if (phase == sample_3) begin
            shift <= {level, shift[8:1]};
            if (!steady) spoiled <= 1'b1;
            if (slot == 4'd0 && steady && level) state <= IDLE;  // a spike, not a start bit
            if (slot == 4'd9) begin
              if (spoiled || !steady || !parity_good) state <= REFUSE;
              else begin
                state <= IDLE;
                done  <= 1'b1;
              end
            end
          end
        end
        REFUSE: begin
          if (age == refuse_from) pull <= 1'b1;
          if (age == refuse_to) begin
            pull  <= 1'b0;
            state <= IDLE;
          end
        end
        default: begin
          if (phase == last_phase) begin
            pull  <= !shift[0];
            shift <= {1'b1, shift[8:1]};
          end
          if (age == parity_end) pull <= 1'b0;
          if (age >= watch_from && !level) spoiled <= 1'b1;
          if (age == watch_to) begin
            state <= IDLE;
            done  <= level && !spoiled;  // otherwise send is still held: the byte goes again
          end
        end
      endcase
    end
endmodule
