#include "memosim/waves/read/choice/channels.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

// Each is a whole name, or a word of one: sim_io, SC-CLK, rst_ni, isoClk, SIMIO, clk1.
static const char *const usual_names[CAPTURE_ROLES][6] = {
    [CAPTURE_IO] = {"io", "i/o", "i_o", "sio"},
    [CAPTURE_CLK] = {"clk", "clock"},
    [CAPTURE_RST] = {"rst", "reset", "rstn", "resetn"},
    [CAPTURE_VCC] = {"vcc", "vdd"},
    [CAPTURE_C4] = {"c4", "fus"},
    [CAPTURE_C8] = {"c8", "pgm"},
    [CAPTURE_IO_CARD] = {"io_card"},
    [CAPTURE_IO_READER] = {"io_reader"},
};

static const char *const usual_prefixes[] = {"sim", "usim", "uim",  "sc", "smc",
                                             "iso", "icc",  "card", "n"};

enum { NAMED_FOR_A_ROLE = 8 };  // channels that a scan takes

// Where a name has the word for a contact.
typedef struct word {
  likeness like;
  size_t start, end;
} word;

const char *capture_role_name(capture_role role) {
  return usual_names[role][0];
}

bool channels_are_same(const source *s, size_t a, size_t b) {
  return a != NO_CHANNEL && b != NO_CHANNEL && s->channels[a].signal == s->channels[b].signal &&
         s->channels[a].bit == s->channels[b].bit;
}

static bool is_word_boundary(const char *name, size_t at) {
  const unsigned char before = at == 0 ? ' ' : (unsigned char)name[at - 1];
  const unsigned char after = (unsigned char)name[at];
  return !isalpha(before) || !isalpha(after) ||
         (isupper(after) && (islower(before) || islower((unsigned char)name[at + 1])));
}

static bool starts_word(const char *name, size_t at) {
  for (size_t i = 0; i < sizeof usual_prefixes / sizeof usual_prefixes[0]; i++) {
    if (at == strlen(usual_prefixes[i]) && strncasecmp(name, usual_prefixes[i], at) == 0) {
      return true;
    }
  }
  return is_word_boundary(name, at);
}

static word find_word(const channel *candidate, capture_role role) {
  const char *name = candidate->path + candidate->name_at;
  word best = {UNLIKE, 0, 0};
  for (const char *const *usual = usual_names[role]; *usual != NULL && !candidate->in_vector;
       usual++) {
    for (const char *at = strcasestr(name, *usual); at != NULL; at = strcasestr(at + 1, *usual)) {
      const size_t start = (size_t)(at - name);
      const size_t end = start + strlen(*usual);
      const likeness like = start == 0 && name[end] == '\0' ? AS_WHOLE : AS_WORD;
      if (like > best.like && starts_word(name, start) && is_word_boundary(name, end)) {
        best = (word){like, start, end};
      }
    }
  }
  return best;
}

likeness channels_likeness(const source *s, size_t index, capture_role role) {
  return find_word(&s->channels[index], role).like;
}

bool channels_share_scope(const source *s, size_t a, size_t b) {
  const channel *first = &s->channels[a];
  return first->name_at == s->channels[b].name_at &&
         memcmp(first->path, s->channels[b].path, first->name_at) == 0;
}

bool channels_are_kin(const source *s, size_t io, size_t other, capture_role role) {
  const channel *a = &s->channels[io];
  const channel *b = &s->channels[other];
  const word in_a = find_word(a, CAPTURE_IO);
  const word in_b = find_word(b, role);
  const char *name_a = a->path + a->name_at;
  const char *name_b = b->path + b->name_at;
  return in_a.like == AS_WORD && in_b.like == AS_WORD && in_a.start == in_b.start &&
         strncasecmp(name_a, name_b, in_a.start) == 0 &&
         (in_a.start > 0 || strcasecmp(name_a + in_a.end, name_b + in_b.end) == 0);
}

// The channel with the highest rank above 0, and whether another wire has that rank too.
typedef struct contest {
  size_t best, rival;
  unsigned rank;
} contest;

static void enter(const source *s, contest *c, size_t index, unsigned merit) {
  const channel *entered = &s->channels[index];  // the shorter name has fewer qualifiers
  const unsigned rank = merit == 0 ? 0
                                   : (merit * 1000 - entered->depth) * 1000 -
                                         (unsigned)strlen(entered->path + entered->name_at);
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
    const bool near = beside != NO_CHANNEL && channels_share_scope(s, i, beside);
    const likeness like = channels_likeness(s, i, role);
    if (like != UNLIKE && (!drive || (near && like == AS_WHOLE))) {
      enter(s, &c, i, like + (near ? AS_WHOLE : 0U));
    }
  }
  return c.rival == NO_CHANNEL ? c.best : NO_CHANNEL;
}

static unsigned merit_of_ending(const char *path, size_t path_length, const char *name) {
  const size_t length = strlen(name);
  if (length > path_length ||
      (length < path_length && strchr("./", path[path_length - length - 1]) == NULL)) {
    return 0;
  }
  const char *end = path + path_length - length;
  return strncmp(end, name, length) == 0 ? 3 : strncasecmp(end, name, length) == 0 ? 2 : 0;
}

// An FPGA's analyser calls a wire "top/io[0:0]". A number alone also fits "CH3" and "Channel 3".
static unsigned merit_as_asked(const channel *candidate, const char *name) {
  const char *path = candidate->path;
  const char *range = strrchr(path, '[');
  const char *number = path + strcspn(path, "0123456789");
  const unsigned merit = merit_of_ending(path, strlen(path), name);
  if (merit == 0 && range != NULL && strchr(range, ':') != NULL) {
    return merit_of_ending(path, (size_t)(range - path), name);
  }
  return merit != 0 ? merit : candidate->depth == 0 && *number != '\0' && strcmp(number, name) == 0;
}

bool channels_find_asked(source *s, capture_role role, const char *name, size_t *found) {
  contest c = {NO_CHANNEL, NO_CHANNEL, 0};
  char list[400] = "";
  size_t used = 0;
  for (size_t i = 0; i < s->channel_count; i++) {
    enter(s, &c, i, merit_as_asked(&s->channels[i], name));
    if (used < sizeof list - 80) {
      used += (size_t)snprintf(list + used, sizeof list - used, "%s%.60s", i == 0 ? "" : ", ",
                               s->channels[i].path);
      if (used >= sizeof list - 80 && i + 1 < s->channel_count) {
        (void)snprintf(list + used, sizeof list - used, ", ...");
      }
    }
  }
  if (c.best == NO_CHANNEL) {
    return source_fail(s, 0, "no channel is named '%.100s' (--%s); there are: %s%s%s", name,
                       capture_role_name(role), list, s->left_out[0] != '\0' ? "; not read: " : "",
                       s->left_out);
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

static void add_named(const source *s, scan *pass, capture_role role, size_t io) {
  for (unsigned added = 0; added < NAMED_FOR_A_ROLE && pass->count < SCAN_MAX_CHANNELS; added++) {
    contest c = {NO_CHANNEL, NO_CHANNEL, 0};
    for (size_t i = 0; i < s->channel_count; i++) {
      const likeness like = channels_likeness(s, i, role);
      if (like != UNLIKE && !is_in(s, pass, i)) {
        const bool near = io != NO_CHANNEL && channels_share_scope(s, i, io);
        enter(s, &c, i,
              like + (near ? 4U : 0U) + (near && channels_are_kin(s, io, i, role) ? 2U : 0U));
      }
    }
    if (c.best == NO_CHANNEL) {
      return;
    }
    pass->channels[pass->count++] = c.best;
  }
}

void channels_fill(const source *s, scan *pass) {
  const size_t asked = pass->count > CAPTURE_IO ? pass->channels[CAPTURE_IO] : NO_CHANNEL;
  const size_t io = asked != NO_CHANNEL ? asked : channels_find_by_name(s, CAPTURE_IO, NO_CHANNEL);
  for (capture_role role = 0; role <= CAPTURE_VCC; role++) {
    add_named(s, pass, role, role == CAPTURE_IO ? NO_CHANNEL : io);
  }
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
