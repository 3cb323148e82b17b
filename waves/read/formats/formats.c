// Tells a file's format, and for those that cannot be read, what to export instead.
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "memosim/waves/read/formats/archive.h"
#include "memosim/waves/read/formats/tokens.h"

enum { HEAD_BYTES = 32 };

typedef struct foreign_format {
  const char *mark;  // its first bytes, a member of its zip, or the end of its name
  const char *name, *advice;
} foreign_format;

static const char from_logic_2[] = "in Logic 2, use File > Export Raw Data, as CSV or binary";
static const char from_logic_1[] = "in Logic, use Options > Export Data, as CSV or VCD";
static const char from_scope[] = "save the waveform as CSV";
static const char from_simulator[] = "have the simulator write VCD or FST";
static const char from_sheet[] =
    "save the sheet as CSV with every decimal, or better, give the analyser's own export";
static const char no_timing[] =
    "it holds bytes without their timing: capture the contacts with a logic analyser";
static const char unpack[] = "unpack it first; only gzip is read as it is";

static const foreign_format by_start[] = {
    {"\xD4\xC3\xB2\xA1", "a pcap file", no_timing},
    {"\xA1\xB2\xC3\xD4", "a pcap file", no_timing},
    {"\x4D\x3C\xB2\xA1", "a pcap file", no_timing},
    {"\xA1\xB2\x3C\x4D", "a pcap file", no_timing},
    {"\x0A\x0D\x0D\x0A", "a pcapng file", no_timing},
    {"\x7F\x01\x0A"
     "Data save",
     "a Saleae Logic 1 session (.logicdata)", from_logic_1},
    {"\xD0\xCF\x11\xE0", "an Excel workbook", from_sheet},
    {"GHDLwave", "a GHDL waveform (.ghw)", from_simulator},
    {"AG10", "a Keysight binary waveform", from_scope},
    {"RG0", "a Rigol binary waveform", from_scope},
    {":WFMP", "a Tektronix waveform (.isf)", from_scope},
    {"MATLAB", "a MATLAB file", from_scope},
    {"RIFF", "a WAV file", "convert it with sigrok-cli -O csv"},
    {"\x89PNG", "a picture", from_scope},
    {"\xFF\xD8\xFF", "a picture", from_scope},
    {"\xFD"
     "7zXZ",
     "packed with xz", unpack},
    {"BZh", "packed with bzip2", unpack},
    {"\x28\xB5\x2F\xFD", "packed with zstd", unpack},
    {"7z\xBC\xAF", "a 7-Zip archive", unpack},
    {0}};

static const foreign_format by_member[] = {
    {"meta.json", "a Saleae Logic 2 session (.sal)", from_logic_2},
    {"[Content_Types].xml", "an Excel workbook", from_sheet},
    {"mimetype", "an OpenDocument file", from_sheet},
    {0}};

static const foreign_format by_name[] = {
    {".sal", "a Saleae Logic 2 session (.sal)", from_logic_2},
    {".logicdata", "a Saleae Logic 1 session (.logicdata)", from_logic_1},
    {".kvdat", "a Kingst session (.kvdat)", "in KingstVIS, export the data as CSV"},
    {".wfm", "an oscilloscope's own waveform (.wfm)", from_scope},
    {".trc", "a LeCroy waveform (.trc)", from_scope},
    {".psdata", "a PicoScope session (.psdata)", from_scope},
    {".wlf", "a ModelSim waveform (.wlf)", "convert it with wlf2vcd"},
    {".fsdb", "a Verdi waveform (.fsdb)", "convert it with fsdb2vcd"},
    {".vpd", "a VCS waveform (.vpd)", "convert it with vpd2vcd"},
    {".wdb", "a Vivado waveform (.wdb)", from_simulator},
    {".lxt", "an LXT waveform", from_simulator},
    {".lxt2", "an LXT waveform", from_simulator},
    {".bin", "raw binary, without Logic 2's header", "export it as CSV or VCD"},
    {0}};

static const source_format *refuse(source *s, const foreign_format *found) {
  source_fail(s, 0, "this is %s, which cannot be read: %s", found->name, found->advice);
  return NULL;
}

static const foreign_format *find_by_name(const char *path) {
  const char *ending = strrchr(path, '.');
  for (const foreign_format *f = by_name; ending != NULL && f->mark != NULL; f++) {
    if (strcasecmp(ending, f->mark) == 0) {
      return f;
    }
  }
  return NULL;
}

static const source_format *format_of_zip(source *s) {
  zip_t *zip = archive_open(s);
  if (zip == NULL) {
    return NULL;
  }
  const bool sigrok = zip_name_locate(zip, "metadata", 0) >= 0;
  const bool dsview = zip_name_locate(zip, "header", 0) >= 0;
  const foreign_format *found = by_member;
  while (found->mark != NULL && zip_name_locate(zip, found->mark, 0) < 0) {
    found++;
  }
  zip_discard(zip);
  if (sigrok || dsview) {
    return sigrok ? &source_sigrok : &source_dsview;
  }
  found = found->mark != NULL ? found : find_by_name(s->path);
  return found != NULL ? refuse(s, found) : &source_sigrok;
}

static const source_format *format_of_text(source *s) {
  tokens t;
  (void)lseek(s->fd, 0, SEEK_SET);
  const bool has_word = tokens_open(&t, s, dup(s->fd), true) && tokens_next(&t);
  const bool failed = t.failed;
  bool vcd = !has_word || t.word[0] == '$';
  if (has_word && strcmp(t.word, "META") == 0) {  // sigrok-cli's line, before either format
    vcd = !tokens_next_line(&t) || !tokens_next(&t) || t.word[0] == '$';
    s->error->text[0] = '\0';  // whatever went wrong will again
  }
  tokens_close(&t);
  const foreign_format *found = failed || !vcd ? find_by_name(s->path) : NULL;
  if (found != NULL) {
    return refuse(s, found);
  }
  return failed ? NULL : vcd ? &source_vcd : &source_csv;
}

const source_format *source_find_format(source *s) {
  static const uint8_t fst_header_block[] = {0, 0, 0, 0, 0, 0, 0, 0x01, 0x49};
  static const uint8_t fst_packed_block[] = {0xFE, 0, 0, 0};
  uint8_t head[HEAD_BYTES] = {0};
  const ssize_t size = pread(s->fd, head, sizeof head, 0);
  if (size <= 0) {
    source_fail(s, 0, "%s", size == 0 ? "is empty" : strerror(errno));
    return NULL;
  }
  if (memcmp(head, "PK", 2) == 0 && head[2] < ' ') {
    return format_of_zip(s);
  }
  if (memcmp(head, fst_header_block, sizeof fst_header_block) == 0 ||
      memcmp(head, fst_packed_block, sizeof fst_packed_block) == 0) {
    return &source_fst;
  }
  if (memcmp(head, "<SALEAE>", strlen("<SALEAE>")) == 0) {
    return &source_saleae;
  }
  for (const foreign_format *f = by_start; f->mark != NULL; f++) {
    if (memcmp(head, f->mark, strlen(f->mark)) == 0) {
      return refuse(s, f);
    }
  }
  return format_of_text(s);
}
