#include "memosim/waves/read/formats/sigrok.h"

#include <libdeflate.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
  // libdeflate is several times faster than zlib, but takes a member whole. sigrok's have up to
  // 10 MB. Larger ones are streamed through libzip.
  WHOLE_MEMBER_BYTES = 32 << 20,
  STREAMED_SAMPLES = 1 << 13,
  NAME_BYTES = SIGROK_MAX_PREFIX_BYTES + 24,
};

typedef struct session {
  sigrok_layout layout;  // comes first, for sigrok_read_metadata
  zip_t *zip;
  size_t member_count;
  bool numbered;  // the first version of the format had one member, without a number
  struct libdeflate_decompressor *inflater;
  buffer packed, unpacked;
} session;

static bool count_members(source *s, session *sr) {
  const zip_int64_t entries = zip_get_num_entries(sr->zip, 0);
  const size_t prefix_length = strlen(sr->layout.prefix);
  for (zip_int64_t i = 0; i < entries; i++) {
    const char *name = zip_get_name(sr->zip, (zip_uint64_t)i, 0);
    sr->member_count += name != NULL && strncmp(name, sr->layout.prefix, prefix_length) == 0 &&
                        name[prefix_length] == '-';
  }
  sr->numbered = sr->member_count > 0;
  if (!sr->numbered) {
    sr->member_count = zip_name_locate(sr->zip, sr->layout.prefix, 0) >= 0;
  }
  return sr->member_count > 0 || source_fail(s, 0, "the session holds no logic samples");
}

static bool open_session(source *s) {
  session *sr = s->state;
  sr->inflater = libdeflate_alloc_decompressor();
  if (sr->inflater == NULL) {
    return source_out_of_memory(s);
  }
  sr->zip = archive_open(s);
  return sr->zip != NULL && sigrok_read_metadata(s, sr->zip) && count_members(s, sr);
}

static bool take(source *s, const char *name, sigrok_samples *samples, uint8_t *bytes,
                 size_t size) {
  if (size % samples->unit_bytes != 0) {
    return archive_fail(s, name, "ends in the middle of a sample");
  }
  if (((double)samples->count + (double)size) * s->sample_period_ps > (double)SOURCE_MAX_TIME_PS) {
    return source_fail(s, 0, "the capture lasts more than 53 days");
  }
  sigrok_take_samples(samples, bytes, size);
  return source_may_go_on(s);
}

// With a sample's room before it. NULL on failure.
static uint8_t *room_for_samples(source *s, size_t size) {
  buffer *room = &((session *)s->state)->unpacked;
  return source_reserve(s, room, SIGROK_MAX_UNIT_BYTES + size)
             ? (uint8_t *)room->bytes + SIGROK_MAX_UNIT_BYTES
             : NULL;
}

static bool take_whole(source *s, const zip_stat_t *member, sigrok_samples *samples) {
  session *sr = s->state;
  uint8_t *bytes = room_for_samples(s, member->size);
  if (bytes == NULL || !source_reserve(s, &sr->packed, member->comp_size)) {
    return false;
  }
  const zip_int64_t packed = archive_read(s, sr->zip, member->name, ZIP_FL_COMPRESSED,
                                          sr->packed.bytes, member->comp_size);
  if (packed < 0) {
    return false;
  }
  if (libdeflate_deflate_decompress(sr->inflater, sr->packed.bytes, (size_t)packed, bytes,
                                    member->size, NULL) != LIBDEFLATE_SUCCESS ||
      libdeflate_crc32(0, bytes, member->size) != member->crc) {
    return archive_fail(s, member->name, "its data is damaged");
  }
  return take(s, member->name, samples, bytes, member->size);
}

static bool take_streamed(source *s, const char *name, sigrok_samples *samples) {
  const session *sr = s->state;
  uint8_t *bytes = room_for_samples(s, STREAMED_SAMPLES * samples->unit_bytes);
  if (bytes == NULL) {
    return false;
  }
  zip_file_t *file = zip_fopen(sr->zip, name, 0);
  if (file == NULL) {
    return archive_fail(s, name, zip_strerror(sr->zip));
  }
  bool taken = true;
  for (zip_int64_t size = 1; taken && size > 0 && !samples->pass->done;) {
    size = zip_fread(file, bytes, STREAMED_SAMPLES * samples->unit_bytes);
    taken = size < 0 ? archive_fail(s, name, zip_file_strerror(file))
                     : take(s, name, samples, bytes, (size_t)size);
  }
  zip_fclose(file);
  return taken;
}

static bool take_member(source *s, const char *name, sigrok_samples *samples) {
  const session *sr = s->state;
  zip_stat_t member;
  if (zip_stat(sr->zip, name, 0, &member) != 0) {
    return archive_fail(s, name, "missing, so the capture has a gap");
  }
  const bool deflated = member.comp_method == ZIP_CM_DEFLATE;
  if (member.encryption_method != ZIP_EM_NONE ||
      !(deflated || member.comp_method == ZIP_CM_STORE)) {
    return archive_fail(s, name, "encrypted, or packed in a way that sigrok does not use");
  }
  if (deflated && member.size <= WHOLE_MEMBER_BYTES && member.comp_size <= WHOLE_MEMBER_BYTES) {
    return take_whole(s, &member, samples);
  }
  return take_streamed(s, name, samples);
}

static bool scan_session(source *s, scan *pass) {
  const session *sr = s->state;
  sigrok_samples samples = {.source = s, .pass = pass, .unit_bytes = sr->layout.unit_bytes};
  for (size_t number = 1; number <= sr->member_count && !pass->done; number++) {
    char name[NAME_BYTES];
    (void)snprintf(name, sizeof name, "%s-%zu", sr->layout.prefix, number);
    if (!take_member(s, sr->numbered ? name : sr->layout.prefix, &samples)) {
      return false;
    }
  }
  pass->end_ps = sigrok_time_ps(&samples, samples.count);
  return true;
}

static void close_session(source *s) {
  session *sr = s->state;
  if (sr->zip != NULL) {
    zip_discard(sr->zip);
  }
  libdeflate_free_decompressor(sr->inflater);
  free(sr->packed.bytes);
  free(sr->unpacked.bytes);
}

const source_format source_sigrok = {"sigrok", sizeof(session), open_session, scan_session,
                                     close_session};
