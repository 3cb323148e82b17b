memosim_sources(memosim_engines aig.c avx512.c chip.c codegen.c compile.c cuts.c cycle.c engine.c
  fiber.c history.c loop.c netlist.c planes.c program.c scheduler.c synthesis.c tape.c
  toggle_points.c)
