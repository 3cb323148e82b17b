#include "memosim/waves/read/formats/archive.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "memosim/waves/text/plain.h"

zip_t *archive_open(source *s) {
  int code = 0;
  const int fd = dup(s->fd);
  zip_t *zip = zip_fdopen(fd, 0, &code);
  if (zip == NULL) {
    zip_error_t error;
    zip_error_init_with_code(&error, code);
    source_fail(s, 0, "the zip is damaged or cut off: %s", zip_error_strerror(&error));
    zip_error_fini(&error);
    close(fd);
  } else if (zip_get_num_entries(zip, 0) > ARCHIVE_MAX_MEMBERS) {
    source_fail(s, 0, "the zip has more than %d members", ARCHIVE_MAX_MEMBERS);
    zip_discard(zip);
    zip = NULL;
  }
  return zip;
}

bool archive_fail(source *s, const char *member, const char *cause) {
  return source_fail(s, 0, "zip member %s: %s", member, cause);
}

zip_int64_t archive_read(source *s, zip_t *zip, const char *member, zip_flags_t flags, void *into,
                         size_t size) {
  zip_file_t *file = zip_fopen(zip, member, flags);
  if (file == NULL) {
    archive_fail(s, member, zip_strerror(zip));
    return -1;
  }
  char beyond = 0;
  zip_int64_t length = zip_fread(file, into, size);
  const zip_int64_t more = length < 0 ? -1 : zip_fread(file, &beyond, 1);
  if (more != 0) {
    archive_fail(s, member, more < 0 ? zip_file_strerror(file) : "too long");
    length = -1;
  }
  zip_fclose(file);
  return length;
}

static bool parse_settings(source *s, char *text, const char *section,
                           archive_setting_taker *take) {
  bool in_section = false;
  char *rest = NULL;
  for (char *line = strtok_r(text, "\r\n", &rest); line != NULL;
       line = strtok_r(NULL, "\r\n", &rest)) {
    const plain_setting setting = plain_split_setting(line);
    if (line[0] == '[') {
      in_section = strcmp(setting.name, section) == 0;
    } else if (in_section && setting.value != NULL && !take(s, setting.name, setting.value)) {
      return false;
    }
  }
  return true;
}

bool archive_read_settings(source *s, zip_t *zip, const char *member, const char *section,
                           archive_setting_taker *take) {
  char *text = malloc(ARCHIVE_MAX_TEXT_BYTES + 1);
  if (text == NULL) {
    return source_out_of_memory(s);
  }
  const zip_int64_t length = archive_read(s, zip, member, 0, text, ARCHIVE_MAX_TEXT_BYTES);
  text[length < 0 ? 0 : length] = '\0';
  const bool read = length >= 0 && parse_settings(s, text, section, take);
  free(text);
  return read;
}

bool archive_take_rate(source *s, const char *member, const char *value) {
  s->sample_period_ps = units_parse_rate_ps(value);
  return s->sample_period_ps > 0 ||
         source_fail(s, 0, "%s: '%.40s' is no sample rate, such as 25 MHz", member, value);
}

bool archive_take_probe(source *s, unsigned long number, const char *name) {
  if (number >= SCAN_MAX_CHANNELS || s->channel_count == SCAN_MAX_CHANNELS ||
      strlen(name) > SOURCE_MAX_NAME_BYTES) {
    return source_leave_out(s, "channels beyond the %d, or with names of more than %d bytes",
                            SCAN_MAX_CHANNELS, SOURCE_MAX_NAME_BYTES);
  }
  return source_add_column(s, name, number);
}
