#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/waves/read/formats/sigrok.h"

#define EXPORT_VOLTS "for volts, export CSV: sigrok-cli -i FILE.sr -O csv"

static bool take_setting(source *s, const char *key, const char *value) {
  sigrok_layout *layout = s->state;
  if (strcmp(key, "samplerate") == 0) {
    return archive_take_rate(s, "metadata", value);
  }
  if (strcmp(key, "unitsize") == 0) {
    layout->unit_bytes = strtoul(value, NULL, 10);
    return (layout->unit_bytes >= 1 && layout->unit_bytes <= SIGROK_MAX_UNIT_BYTES) ||
           source_fail(s, 0, "metadata: unitsize is '%.40s'; it must be 1 to %d", value,
                       SIGROK_MAX_UNIT_BYTES);
  }
  if (strcmp(key, "capturefile") == 0) {
    (void)snprintf(layout->prefix, sizeof layout->prefix, "%s", value);
  }
  if (strncmp(key, "analog", strlen("analog")) == 0) {
    return source_leave_out(s, "the analog channels (" EXPORT_VOLTS ")");
  }
  return strncmp(key, "probe", 5) != 0 ||
         archive_take_probe(s, strtoul(key + 5, NULL, 10) - 1, value);
}

bool sigrok_read_metadata(source *s, zip_t *zip) {
  const sigrok_layout *layout = s->state;
  if (zip_name_locate(zip, "metadata", 0) < 0) {
    return source_fail(s, 0,
                       "this zip has no 'metadata' member: it is no sigrok or DSView session");
  }
  if (!archive_read_settings(s, zip, "metadata", "[device 1]", take_setting)) {
    return false;
  }
  if (layout->prefix[0] == '\0' || layout->unit_bytes == 0 || s->channel_count == 0) {
    return source_fail(
        s, 0, "metadata names no logic channels (capturefile, unitsize and probes); " EXPORT_VOLTS);
  }
  for (size_t i = s->channel_count; i-- > 0;) {
    if (s->channels[i].signal >= 8 * layout->unit_bytes) {
      source_drop_channel(s, i);
    }
  }
  return s->sample_period_ps > 0 || source_fail(s, 0, "metadata gives no samplerate");
}
