#include "memosim/waves/read/channels.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

// Each is a whole name, or a word of one: sim_io, SC-CLK, rst_ni.
static const char *const usual_names[CAPTURE_ROLES][6] = {
    [CAPTURE_IO] = {"io", "i/o", "i_o", "sio"},
    [CAPTURE_CLK] = {"clk", "clock"},
    [CAPTURE_RST] = {"rst", "reset", "nrst", "rstn"},
    [CAPTURE_VCC] = {"vcc", "vdd"},
    [CAPTURE_IO_CARD] = {"io_card"},
    [CAPTURE_IO_READER] = {"io_reader"},
};

typedef enum likeness { UNLIKE, AS_WORD, AS_WHOLE } likeness;

const char *capture_role_name(capture_role role) {
  return usual_names[role][0];
}

bool channels_are_same(const source *s, size_t a, size_t b) {
  return a != NO_CHANNEL && b != NO_CHANNEL && s->channels[a].signal == s->channels[b].signal &&
         s->channels[a].bit == s->channels[b].bit;
}

static likeness likeness_to(const char *name, const char *usual) {
  const size_t length = strlen(usual);
  for (const char *at = strcasestr(name, usual); at != NULL; at = strcasestr(at + 1, usual)) {
    if ((at == name || !isalnum((unsigned char)at[-1])) && !isalnum((unsigned char)at[length])) {
      return at == name && at[length] == '\0' ? AS_WHOLE : AS_WORD;
    }
  }
  return UNLIKE;
}

static bool share_scope(const channel *a, const channel *b) {
  return a->name_at == b->name_at && memcmp(a->path, b->path, a->name_at) == 0;
}

// The channel with the highest rank above 0, and whether another wire has that rank too.
typedef struct contest {
  size_t best, rival;
  unsigned rank;
} contest;

static void enter(const source *s, contest *c, size_t index, unsigned merit) {
  const unsigned rank = merit == 0 ? 0 : merit * 1000 - s->channels[index].depth;
  if (rank > c->rank) {
    *c = (contest){index, NO_CHANNEL, rank};
  } else if (rank > 0 && rank == c->rank && !channels_are_same(s, c->best, index)) {
    c->rival = index;
  }
}

size_t channels_find_by_name(const source *s, capture_role role, size_t beside) {
  contest c = {NO_CHANNEL, NO_CHANNEL, 0};
  const bool drive = role >= CAPTURE_IO_CARD;
  for (size_t i = 0; i < s->channel_count; i++) {
    const channel *candidate = &s->channels[i];
    const bool near = beside != NO_CHANNEL && share_scope(candidate, &s->channels[beside]);
    for (const char *const *usual = usual_names[role]; *usual != NULL; usual++) {
      const likeness like = likeness_to(candidate->path + candidate->name_at, *usual);
      if (like != UNLIKE && !candidate->in_vector && (!drive || (near && like == AS_WHOLE))) {
        enter(s, &c, i, like + (near ? AS_WHOLE : 0U));
      }
    }
  }
  return c.rival == NO_CHANNEL ? c.best : NO_CHANNEL;
}

static unsigned merit_as_asked(const char *path, const char *name) {
  const size_t path_length = strlen(path);
  const size_t length = strlen(name);
  if (length > path_length || (length < path_length && path[path_length - length - 1] != '.')) {
    return 0;
  }
  const char *end = path + path_length - length;
  return strcmp(end, name) == 0 ? 2 : strcasecmp(end, name) == 0;
}

bool channels_find_asked(source *s, capture_role role, const char *name, size_t *found) {
  contest c = {NO_CHANNEL, NO_CHANNEL, 0};
  char list[400] = "";
  size_t used = 0;
  for (size_t i = 0; i < s->channel_count; i++) {
    enter(s, &c, i, merit_as_asked(s->channels[i].path, name));
    if (used < sizeof list - 80) {
      used += (size_t)snprintf(list + used, sizeof list - used, "%s%.60s", i == 0 ? "" : ", ",
                               s->channels[i].path);
      if (used >= sizeof list - 80 && i + 1 < s->channel_count) {
        (void)snprintf(list + used, sizeof list - used, ", ...");
      }
    }
  }
  if (c.best == NO_CHANNEL) {
    return source_fail(s, 0, "no channel is named '%.100s' (--%s); there are: %s", name,
                       capture_role_name(role), list);
  }
  if (c.rival != NO_CHANNEL) {
    return source_fail(s, 0, "--%s '%.100s' fits both %.200s and %.200s", capture_role_name(role),
                       name, s->channels[c.best].path, s->channels[c.rival].path);
  }
  *found = c.best;
  return true;
}

static bool is_in(const source *s, const scan *pass, size_t index) {
  for (size_t slot = 0; slot < pass->count; slot++) {
    if (channels_are_same(s, pass->channels[slot], index)) {
      return true;
    }
  }
  return false;
}

void channels_fill(const source *s, scan *pass) {
  unsigned deepest = 0;
  for (size_t i = 0; i < s->channel_count; i++) {
    deepest = s->channels[i].depth > deepest ? s->channels[i].depth : deepest;
  }
  for (unsigned round = 0; round <= 2 * deepest + 1; round++) {
    for (size_t i = 0; i < s->channel_count && pass->count < SCAN_MAX_CHANNELS; i++) {
      const channel *candidate = &s->channels[i];
      if (candidate->depth + (candidate->in_vector ? deepest + 1 : 0) == round &&
          !is_in(s, pass, i)) {
        pass->channels[pass->count++] = i;
      }
    }
  }
}
