// Mutations seldom get past a zip's checksums. So an input that is no zip is made into one: its
// text up to a NUL is the metadata, and the rest is pairs of a sample byte and its repeats.
#include <string.h>
#include <zip.h>

#include "play_bytes.h"

enum { MAX_SAMPLE_BYTES = 1 << 15, MEMBER_BYTES = 24 * 171 };

static void add(zip_t *zip, const char *name, const void *bytes, size_t size, bool deflated) {
  const zip_int64_t index = zip_file_add(zip, name, zip_source_buffer(zip, bytes, size, 0), 0);
  zip_set_file_compression(zip, (zip_uint64_t)index, deflated ? ZIP_CM_DEFLATE : ZIP_CM_STORE, 1);
}

static void play_as_zip(const uint8_t *data, size_t size) {
  static uint8_t samples[MAX_SAMPLE_BYTES];
  static uint8_t packed[2 * MAX_SAMPLE_BYTES];
  const size_t text = strnlen((const char *)data, size);
  size_t count = 0;
  for (size_t i = text + 1; i + 1 < size && count + 256 <= sizeof samples; i += 2) {
    // Above 127, the lowest channel ticks like a clock meanwhile.
    const size_t length = data[i + 1] + 1U;
    memset(samples + count, data[i], length);
    for (size_t at = (count + 2) / 3 * 3; data[i] > 127 && at < count + length; at += 3) {
      samples[at] ^= 1;
    }
    count += length;
  }
  const bool deflates = size % 8 == 0;  // seldom, since zlib takes longer than all the rest
  zip_source_t *file = zip_source_buffer_create(NULL, 0, 0, NULL);
  zip_t *zip = zip_open_from_source(file, ZIP_TRUNCATE, NULL);
  zip_source_keep(file);
  add(zip, "metadata", data, text, false);
  for (size_t at = 0; at < count; at += MEMBER_BYTES) {
    char name[32];
    (void)snprintf(name, sizeof name, "logic-1-%zu", at / MEMBER_BYTES + 1);
    add(zip, name, samples + at, count - at < MEMBER_BYTES ? count - at : MEMBER_BYTES,
        deflates && at == 0);
  }
  if (zip_close(zip) != 0 || zip_source_open(file) != 0) {
    abort();
  }
  play_bytes(packed, (size_t)zip_source_read(file, packed, sizeof packed));
  zip_source_close(file);
  zip_source_free(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (size >= 2 && memcmp(data, "PK", 2) == 0) {
    play_bytes(data, size);
  } else if (size > 0) {
    play_as_zip(data, size);
  }
  return 0;
}
