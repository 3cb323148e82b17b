// Stands for a vendor's model of an EEPROM macro. An erase clears a word and a program sets bits.
// Either changes the array in its last cycle, and is dropped if `enable` falls before that.
module nvm_64x32 #(
    parameter [15:0] WRITE_CYCLES = 16'd2000
) (
    input  wire        clk,
    input  wire        enable,
    input  wire        read,
    input  wire        start,
    input  wire        set_bits,
    input  wire [5:0]  address,
    input  wire [31:0] write_word,
    output reg  [31:0] read_word,
    output wire        busy
);
    reg [31:0] mem [0:63];
    reg [15:0] cycles_left;
    reg [5:0]  row;
    reg [31:0] bits;
    reg        programs;

    // The sample card. `$readmemh` reads a file from `memosim image new` as well.
    integer i;
    initial begin
        for (i = 0; i < 64; i = i + 1) mem[i] = 32'h00000000;
        mem[6'h00] = 32'hFFFFFFAA;
        mem[6'h04] = 32'h40000000;
        mem[6'h06] = 32'hAAAAAAAA;
        mem[6'h38] = 32'h11111111;
        mem[6'h3A] = 32'h22222222;
    end

    assign busy = cycles_left != 16'd0;

    always @(posedge clk or negedge enable)
        if (!enable)    cycles_left <= 16'd0;
        else if (start) cycles_left <= WRITE_CYCLES;
        else if (busy)  cycles_left <= cycles_left - 16'd1;

    always @(posedge clk) begin
        if (read)  read_word <= mem[address];
        if (start) {row, bits, programs} <= {address, write_word, set_bits};
        if (cycles_left == 16'd1) mem[row] <= programs ? mem[row] | bits : 32'h00000000;
    end
endmodule
