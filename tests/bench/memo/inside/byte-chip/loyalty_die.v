// second-memo's logic on a byte-wide EEPROM, with split I/O pins and a pad ring's names.
`include "gcm_defs.vh"

module loyalty_die (
    inout  wire       VDD,
    inout  wire       VSS,
    input  wire       VPP,
    input  wire       test_mode,
    input  wire       card_rst_p,
    input  wire       cardClk,
    input  wire       sio_in,
    output wire       sio_out,
    output wire       sio_oe_n,
    input  wire [2:0] variant_i
);
    localparam [2:0] INVERTED = 3'd0,     // an erased cell reads as 0
                     TRUE_CELLS = 3'd1,   // as 1, but in the flags, which this logic could not bear
                     DEAD_WORD = 3'd2,    // faulty: word 11 takes no write
                     NO_FLAG = 3'd3,      // faulty: nor does balance 1's flag
                     OTHER_CARD = 3'd4;   // it leaves the factory with another CSC 0

    wire        fetch, start, set_bits, ready, pulling, line;
    wire [5:0]  address;
    wire [31:0] write_word, row;
    reg  [31:0] read_word, word;
    reg  [5:0]  target;
    reg  [2:0]  bytes_left;
    reg         erases;
    wire        awake = VDD && !VSS && !card_rst_p && !test_mode && !VPP;

    assign line     = pulling ? 1'bz : sio_in;
    assign sio_out  = 1'b0;
    assign sio_oe_n = !pulling;

    gcm_card core (
        .clk(cardClk), .rst_n(!card_rst_p), .supply_good(awake), .io(line), .io_driver_on(pulling),
        .nvm_fetch(fetch), .nvm_start(start), .nvm_set_bits(set_bits), .nvm_address(address),
        .nvm_write_word(write_word), .nvm_read_word(read_word),
        .nvm_working(bytes_left != 3'd0 || !ready));

    // The logic erases and then programs. Here the first does both, and the second nothing.
    wire        is_write = core.job == `JOB_WRITE;
    wire        is_true  = variant_i == TRUE_CELLS;
    wire        is_flag  = address[5:1] == 5'h05 || address[5:1] == 5'h11;
    wire        is_dead  = variant_i == DEAD_WORD && address == 6'h11 ||
                           variant_i == NO_FLAG && address == 6'h0B;
    wire [31:0] stored   = is_true ? row : ~row;
    wire [31:0] wanted   = is_write ? write_word : set_bits ? stored | write_word : 32'd0;
    wire [1:0]  part     = bytes_left[1:0] - 2'd1;
    reg         sets_flag;

    always @(posedge cardClk or negedge awake)
        if (!awake) bytes_left <= 3'd0;
        else if (start && !(is_write && set_bits) && !is_dead) bytes_left <= 3'd4;
        else if (bytes_left != 3'd0 && ready) bytes_left <= bytes_left - 3'd1;

    always @(posedge cardClk) begin
        if (fetch) read_word <= stored;
        if (start) begin
            target    <= address;
            word      <= is_true ? wanted : ~wanted;
            erases    <= is_true ? (wanted & ~stored) != 32'd0 : !set_bits;
            sets_flag <= is_true && is_flag;
        end
    end

    eeprom_512x8 nvm (
        .CK(cardClk), .WRITE(bytes_left != 3'd0 && !sets_flag), .ERASE(erases),
        .A({1'b0, target, ~part}), .D(word[8 * part +: 8]), .ROW({1'b0, address}), .Q(row),
        .READY(ready));

    always @(posedge cardClk)
        if (bytes_left != 3'd0 && sets_flag) nvm.cells[{1'b0, target, ~part}] <= word[8 * part +: 8];

    // The factory writes the sample card.
    integer i;
    function [31:0] factory(input integer at);
        case (at)
            'h00:    factory = 32'hFFFFFFAA;
            'h04:    factory = 32'h40000000;
            'h06:    factory = variant_i == OTHER_CARD ? 32'h0BADC0DE : 32'hAAAAAAAA;
            'h38:    factory = 32'h11111111;
            'h3A:    factory = 32'h22222222;
            default: factory = 32'd0;
        endcase
    endfunction

    reg [31:0] first;
    initial
        for (i = 0; i < 256; i = i + 1) begin
            first = is_true ? factory(i / 4) : ~factory(i / 4);
            nvm.cells[i] = first[8 * (3 - i % 4) +: 8];
        end
endmodule
