// Included in the body of each module: the calls into the C core (bench/hdl/hdl.h), and its messages.
// With VPI, which Icarus gets, the modules are plain Verilog-2005.
`ifdef __ICARUS__
`ifndef MEMOSIM_VPI
`define MEMOSIM_VPI
`endif
`endif

`ifndef MEMOSIM_TEXT
`ifdef MEMOSIM_VPI
`define MEMOSIM_TEXT reg [8*2048-1:0]
`define MEMOSIM_CALL(name) $memosim_hdl_``name
`else
`define MEMOSIM_TEXT string
`define MEMOSIM_CALL(name) memosim_hdl_``name
`endif
// The rules for synthesis do not apply to a testbench's part. A waiver ends with its file, so each
// file repeats this.
`ifdef VERILATOR
`define MEMOSIM_WAIVERS \
    /* verilator lint_off BLKSEQ */ /* verilator lint_off INITIALDLY */ \
    /* verilator lint_off MULTIDRIVEN */ /* verilator lint_off SYNCASYNCNET */ \
    /* verilator lint_off UNUSED */ /* verilator lint_off ZERODLY */
`else
`define MEMOSIM_WAIVERS
`endif
`endif
`MEMOSIM_WAIVERS

`ifndef MEMOSIM_VPI
import "DPI-C" function int memosim_hdl_next_message(input int part);
import "DPI-C" function string memosim_hdl_message(input int part);
import "DPI-C" function int memosim_hdl_close(input int part);
`endif
`ifdef VERILATOR
import "DPI-C" function int memosim_hdl_end_at_exit();
`systemc_imp_header
extern "C" int memosim_hdl_end_now();
`verilog
// Inlined, a module's delays would take the time unit of its parent.
/* verilator no_inline_module */
`endif

localparam integer MESSAGES = 4;  // a bit of `result`
localparam integer NOTE = 1, FATAL = 3;

integer errors = 0;  // so far
integer part = 0;
integer result;  // of the last call
`MEMOSIM_TEXT instance_name;

// A `final` block may call no task, and Verilog-2005 has no void function.
`ifdef MEMOSIM_VPI
task report;
`else
function void report;
`endif
  integer severity;
  `MEMOSIM_TEXT message;
  begin
    severity = `MEMOSIM_CALL(next_message)(part);
    while (severity != 0) begin
      message = `MEMOSIM_CALL(message)(part);
      if (severity == NOTE) begin
        $display("%0s", message);
      end else begin
        errors = errors + 1;
`ifdef VERILATOR
        // It would stop at the first error. Ours are counted, and set the status at exit.
        $c("Verilated::threadContextp()->errorLimit(Verilated::threadContextp()->errorLimit() + 1);");
`endif
        $error("%0s", message);
        if (severity == FATAL) $finish;
      end
      severity = `MEMOSIM_CALL(next_message)(part);
    end
  end
`ifdef MEMOSIM_VPI
endtask
`else
endfunction
`endif

// Ends this instance's work before the simulation ends, so that `errors` is final.
task close;
  begin
    result = `MEMOSIM_CALL(close)(part);
    report;
  end
endtask

`ifdef VERILATOR
// The callback writes the files and the verdicts even if the testbench ends in $fatal.
initial
  if (memosim_hdl_end_at_exit() != 0)
    $c("Verilated::addExitCb([](void*) { memosim_hdl_end_now(); }, nullptr);");
`endif
`ifndef MEMOSIM_VPI
final begin
  result = memosim_hdl_close(part);
  report;
end
`endif
