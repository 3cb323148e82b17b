#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/waves/read/formats/sigrok.h"

static bool take_probe(source *s, const char *number_text, const char *name) {
  const unsigned long number = strtoul(number_text, NULL, 10);
  if (number < 1 || number > 8UL * SIGROK_MAX_UNIT_BYTES) {
    return source_fail(s, 0, "metadata: probe%.20s is outside the 1 to %d that can be read",
                       number_text, 8 * SIGROK_MAX_UNIT_BYTES);
  }
  if (strlen(name) > SOURCE_MAX_NAME_BYTES) {
    return source_fail(s, 0, "metadata: a name is longer than %d bytes", SOURCE_MAX_NAME_BYTES);
  }
  return source_add_channel(s, name, (channel){.signal = number - 1});
}

static bool take_setting(source *s, const char *key, const char *value) {
  sigrok_layout *layout = s->state;
  if (strcmp(key, "samplerate") == 0) {
    s->sample_period_ps = source_parse_sample_rate(value);
    return s->sample_period_ps > 0 ||
           source_fail(s, 0, "metadata: '%.40s' is no sample rate, such as 25 MHz", value);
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
  return strncmp(key, "probe", 5) != 0 || take_probe(s, key + 5, value);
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
    return source_fail(s, 0, "metadata names no logic channels (capturefile, unitsize and probes)");
  }
  for (size_t i = 0; i < s->channel_count; i++) {
    if (s->channels[i].signal >= 8 * layout->unit_bytes) {
      return source_fail(s, 0, "metadata: probe%zu does not fit unitsize %zu",
                         s->channels[i].signal + 1, layout->unit_bytes);
    }
  }
  return s->sample_period_ps > 0 || source_fail(s, 0, "metadata gives no samplerate");
}
