// Stands in for GTKWave's library where no Verilator brings it. It has the format's numbers that
// our writer needs, and reads a file through GTKWave's program fst2vcd.
#ifndef MEMOSIM_WAVES_FST_STANDBY_GTKWAVE_FSTAPI_H
#define MEMOSIM_WAVES_FST_STANDBY_GTKWAVE_FSTAPI_H

#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { FST_BL_HDR = 0, FST_BL_GEOM = 3, FST_BL_HIER = 4, FST_BL_VCDATA_DYN_ALIAS2 = 8 };
enum { FST_ST_VCD_MODULE = 0, FST_ST_VCD_SCOPE = 254, FST_ST_VCD_UPSCOPE = 255 };
enum { FST_FT_VERILOG = 0, FST_VD_IMPLICIT = 0, FST_VT_VCD_WIRE = 16, FST_VT_GEN_STRING = 21 };

typedef uint32_t fstHandle;

// The caller is a child process that exists to write the file as VCD. It becomes fst2vcd, which
// writes every change after the hierarchy, so none of the later calls is reached.
static inline int fstReaderProcessHier(void *path, FILE *out) {
  if (dup2(open(path, O_RDONLY), STDIN_FILENO) >= 0 && dup2(fileno(out), STDOUT_FILENO) >= 0) {
    execlp("fst2vcd", "fst2vcd", "--extensions", "/dev/fd/0", (char *)NULL);
  }
  return 0;
}

#define fstReaderOpen(path) (path)
#define fstReaderSetVcdExtensions(reader, on) ((void)0)
#define fstReaderClrFacProcessMaskAll(reader) ((void)0)
#define fstReaderSetFacProcessMask(reader, handle) ((void)(handle))
#define fstReaderIterBlocks(reader, callback, context, out) 0
#define fstReaderGetFseekFailed(reader) 0
#define fstReaderGetEndTime(reader) 0

#endif
