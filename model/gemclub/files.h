// The flat file system. Files and stretches of free space follow one another with no gap, each
// behind a descriptor: type, SFI, size in words, shape. The system file comes first.
#ifndef MEMOSIM_MODEL_GEMCLUB_FILES_H
#define MEMOSIM_MODEL_GEMCLUB_FILES_H

#include "memosim/model/gemclub/elements.h"
#include "memosim/model/gemclub/status.h"

enum { GEMCLUB_SYSTEM_SFI = 1, GEMCLUB_MAX_RECORD_BYTES = 255 };

size_t gemclub_files_capacity(const gemclub_memory *memory);
void gemclub_files_clear(gemclub_memory *memory);

// Steps to the next file or stretch of free space. Start from a zeroed `file`.
bool gemclub_files_next(const gemclub_memory *memory, gemclub_file *file);

// The highest SFI for the type; 0 for an unknown type.
uint8_t gemclub_files_max_sfi(unsigned type);
gemclub_status gemclub_files_find(const gemclub_memory *memory, unsigned type, unsigned sfi,
                                  gemclub_file *file);

// Puts a file with every element zero in the first space that fits, at or after `from_address`.
// `parameter` is a record file's size, a counter's structure, a rule's number of macros, or 0.
gemclub_status gemclub_files_create(gemclub_memory *memory, unsigned type, unsigned sfi,
                                    uint32_t parameter, size_t from_address, gemclub_file *file);

// Deleting the system file empties the card.
void gemclub_files_delete(gemclub_memory *memory, const gemclub_file *file);

// The element's bytes, or NULL if the file has none with this tag.
uint8_t *gemclub_files_value(gemclub_memory *memory, const gemclub_file *file, uint8_t tag);

// Records count from 1. The length is 0 if there is no such record.
gemclub_element gemclub_files_record(const gemclub_memory *memory, const gemclub_file *file,
                                     unsigned number);
gemclub_status gemclub_files_append(gemclub_memory *memory, gemclub_file *file,
                                    const uint8_t *bytes, size_t length);

#endif
