// Included in the body of each module that drives nothing.
`include "memosim_part.svh"
`include "memosim_contacts.svh"
`MEMOSIM_WAIVERS

task follow;
  if (result[MESSAGES]) report;
endtask

always @(posedge clk)
  if (clk === 1'b1) begin
    result = `MEMOSIM_CALL(clock)(part, $realtime);
    if (result != 0) follow;
  end
