#include "memosim/bench/engines/verilator/rtl_kit.h"

#include "memosim/bench/support/embed.h"

EMBED_FILE(core_source, KIT_SOURCE_FOLDER "/rtl_core.cpp");
EMBED_FILE(core_header, KIT_SOURCE_FOLDER "/rtl_core.h");
EMBED_FILE(exit_source, KIT_SOURCE_FOLDER "/rtl_exit.cpp");
EMBED_FILE(probes, KIT_SOURCE_FOLDER "/probes.vlt");
EMBED_FILE(runtime, KIT_BUILD_FOLDER "/" RTL_KIT_RUNTIME);

const rtl_kit_file RTL_KIT[] = {{"rtl_core.cpp", core_source_start, core_source_end},
                                {"rtl_core.h", core_header_start, core_header_end},
                                {"rtl_exit.cpp", exit_source_start, exit_source_end},
                                {"probes.vlt", probes_start, probes_end},
                                {RTL_KIT_RUNTIME, runtime_start, runtime_end},
                                {0}};
