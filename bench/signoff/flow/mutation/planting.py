"""Plants the mutants with Yosys, in one netlist whose input variant_i selects among them."""

from ..formal import checker_names
from ..job import Job
from .sampling import Mutant, choose

VARIANT_BITS = 16

NETLIST = "mutants.v"  # for Verilator
CIRCUIT = "mutants.aag"  # for the scout
FORMAL_CIRCUIT = "formal.aag"  # inside the formal model, for the proofs


def choose_mutants(job: Job, count: int) -> list[Mutant]:
    job.yosys(f"read_verilog -sv {' '.join(job.fetch(job.design.sources))}",
              "prep -flatten -top memo_chip", "setundef -zero", "opt_expr", "opt_merge",
              "opt_clean", "write_rtlil chip.il", "write_json chip.json")
    return choose(job.folder / "chip.json", count)


def plant(job: Job, mutants: list[Mutant]) -> None:
    """A fault can make a word-level cell undefined, so every form comes from the same gates."""
    packages = [source.name for source in job.design.sources if source.name.endswith("_pkg.sv")]
    job.write("plant.ys", "\n".join([
        "read_rtlil chip.il",
        *(f"mutate -ctrl variant_i {VARIANT_BITS} {mutant.variant} -module memo_chip "
          f"{mutant.arguments}" for mutant in mutants),
        "opt_clean; techmap; setundef -zero; opt_expr -mux_bool; opt_merge; opt_clean",
        "design -save gates",
        f"splitnets; opt_clean -purge; write_verilog -noattr {NETLIST}",
        "async2sync; dffunmap; setundef -zero -init; aigmap",
        f"write_aiger -ascii -symbols {CIRCUIT}",
        "design -load gates",
        f"read_verilog -sv -formal {' '.join(packages + checker_names(job))}",
        "hierarchy -check -top formal_lemmas; proc; flatten",
        "expose -input w:f.chip.variant_i; expose w:f.chip.ee_*_o w:f.chip.io_pull_o",
        "script name_properties.ys", "script to_aiger.ys",
        f"write_aiger -zinit -ascii -symbols {FORMAL_CIRCUIT}\n"]))
    job.yosys("script plant.ys")
