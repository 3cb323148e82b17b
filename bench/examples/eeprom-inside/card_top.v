// A whole chip: only the card's contacts come out.
module card_top (
    input wire VCC,
    input wire GND,
    input wire RST,
    input wire CLK,
    inout wire IO
);
    wire        read, start, set_bits, busy;
    wire [5:0]  address;
    wire [31:0] write_word, read_word;
    wire        powered = VCC && !GND;

    /* verilator lint_off PINCONNECTEMPTY */
    gcm_card u_core (
        .clk(CLK), .rst_n(RST), .supply_good(powered), .io(IO), .io_driver_on(),
        .nvm_fetch(read), .nvm_start(start), .nvm_set_bits(set_bits), .nvm_address(address),
        .nvm_write_word(write_word), .nvm_read_word(read_word), .nvm_working(busy));

    nvm_64x32 u_ee (
        .clk(CLK), .enable(RST && powered), .read(read), .start(start), .set_bits(set_bits),
        .address(address), .write_word(write_word), .read_word(read_word), .busy(busy));
endmodule
