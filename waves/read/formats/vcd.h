// Value Change Dump (IEEE 1364). The FST reader feeds its text through here too.
#ifndef MEMOSIM_WAVES_READ_FORMATS_VCD_H
#define MEMOSIM_WAVES_READ_FORMATS_VCD_H

#include "memosim/waves/read/formats/tokens.h"

enum {
  VCD_MAX_VARIABLES = 250000,
  VCD_MAX_ID_BYTES = 31,
  VCD_MAX_SCOPE_DEPTH = 100,
  VCD_MAX_VECTOR_BITS = 16,  // the bits of a wider vector are not offered as channels
};

typedef struct vcd_signal {
  char id[VCD_MAX_ID_BYTES + 1];
  uint64_t slots;  // of the scan under way
} vcd_signal;

typedef struct vcd_file {
  vcd_signal *signals;  // in order of declaration
  size_t signal_count;
  uint32_t *by_id;  // a hash table of signal numbers, from 1
  size_t table_size;
  uint64_t unit_fs;
} vcd_file;

// Reads the declarations into s->state, and lists the channels.
bool vcd_read_header(source *s, tokens *t);
bool vcd_read_changes(source *s, tokens *t, scan *pass);  // from the start of the text
bool vcd_settle_unit(source *s);  // after the header; it may scan the start of the file
void vcd_free(source *s);

vcd_signal *vcd_find_signal(const vcd_file *vcd, const char *id);  // NULL if undeclared
bool vcd_skip_section(tokens *t);                                  // up to its $end

#endif
