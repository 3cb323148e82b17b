// Included in the body of each module that watches the contacts. The module defines the task
// `follow`, which takes the result of a call. It calls `tell_contacts` once it is open, and tells
// of each edge itself: in Icarus a task would double the cost of a cycle.
`MEMOSIM_WAIVERS
`ifndef MEMOSIM_VPI
import "DPI-C" function int memosim_hdl_contacts(input int part, input real time_ns, input int levels);
import "DPI-C" function int memosim_hdl_clock(input int part, input real time_ns);
`endif

`ifdef VERILATOR
wire [7:0] levels = {4'b0000, io, 1'b0, rst, vcc};
`else
wire [3:0] unknown = {(io ^ io) !== 1'b0, (clk ^ clk) !== 1'b0, (rst ^ rst) !== 1'b0, (vcc ^ vcc) !== 1'b0};
wire [7:0] levels = {
  unknown, io === 1'b1 || io === 1'bz, clk === 1'bz, rst === 1'b1 || rst === 1'bz, vcc === 1'b1 || vcc === 1'bz
};
`endif

task tell_contacts;
  begin
    result = `MEMOSIM_CALL(contacts)(part, $realtime, {24'b0, levels});
    follow;
  end
endtask

`ifdef VERILATOR
always @(edge vcc or edge rst or edge io) tell_contacts;
`else
always @(levels) tell_contacts;
`endif
