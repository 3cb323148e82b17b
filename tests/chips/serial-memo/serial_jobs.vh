// What serial_words can do with the word at `source` and the word at `target`.
localparam [2:0] LOOK = 3'd0,  // only describe source
                 COPY = 3'd1,  // target = source
                 BUMP = 3'd2,  // target = source + 1
                 PUT  = 3'd3,  // target = the command's data
                 WIPE = 3'd4,  // target = 0
                 ARM  = 3'd5,  // program the anti-withdrawal mark into target
                 TICK = 3'd6;  // program one more attempt into a ratification counter
