// A byte-wide macro whose cells erase to ones. A write is an erase and a program in one, and the
// array shows both. It has no pin for the supply or a reset, so only a stopped clock halts it.
module eeprom_512x8 (
    input  wire        CK,
    input  wire        WRITE,    // with ERASE low, it only clears bits
    input  wire        ERASE,
    input  wire [8:0]  A,
    input  wire [7:0]  D,
    input  wire [6:0]  ROW,
    output wire [31:0] Q,        // the four bytes of ROW
    output wire        READY
);
    localparam [7:0] CYCLES = 8'd120;

    reg [7:0] cells [0:511];
    reg [7:0] left = 8'd0;
    reg [8:0] address;
    reg [7:0] data;
    reg       erases;

    assign READY = left == 8'd0;
    assign Q = {cells[{ROW, 2'd0}], cells[{ROW, 2'd1}], cells[{ROW, 2'd2}], cells[{ROW, 2'd3}]};

    always @(posedge CK) begin
        if (WRITE && READY) {left, address, data, erases} <= {CYCLES, A, D, ERASE};
        else if (!READY)    left <= left - 8'd1;
        if (left == CYCLES / 2 && erases) cells[address] <= 8'hFF;
        if (left == 8'd1)                 cells[address] <= cells[address] & data;
    end
endmodule
