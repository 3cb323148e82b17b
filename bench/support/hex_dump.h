// Dumps of a card's memory: with offsets, as xxd, hexdump, od and Intel HEX have them; bare; or
// raw.
#ifndef MEMOSIM_BENCH_SUPPORT_HEX_DUMP_H
#define MEMOSIM_BENCH_SUPPORT_HEX_DUMP_H

#include "memosim/bench/support/file_use.h"
#include "memosim/bench/support/text.h"

enum { HEX_DUMP_MAX_BYTES = 1024 };

// Whether its first line is that of a dump with offsets. Neither call takes lines from the file.
bool hex_dump_recognise(const text_file *file);

// The dump must hold exactly `size` bytes. Its offsets may count bytes or 32-bit words.
bool hex_dump_parse(const text_file *file, uint8_t *bytes, size_t size, error_text *error);

// Exactly `size` bytes in any grouping. `owner` names what has so many, as "a Memo image".
bool hex_dump_parse_bare(text_file *file, uint8_t *bytes, size_t size, const char *owner,
                         error_text *error);

// Of a file that no text form fits. If it is no text and has another size, the error says so too.
bool hex_dump_is_raw(file_bytes content, bool is_text, size_t size, error_text *error);

#endif
