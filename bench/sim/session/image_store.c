#include "memosim/bench/sim/session/image_store.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "memosim/bench/support/comments.h"
#include "memosim/bench/support/text.h"

// A file as this session last saw it.
typedef struct known_file {
  char *resolved;
  file_bytes content;  // no bytes if there was no file
  file_bytes card;     // what it held, as the kind writes it; no bytes unless that was this card
  struct known_file *next;
} known_file;

bool image_file_open(atomic_file *file, const char *path, const card_kind *kind,
                     error_text *error) {
  if (!atomic_file_open(file, path, error)) {
    return false;
  }
  file->keep = KEEP_IF_DIFFERENT;
  if (kind->holds_keys && file->temp_path != NULL) {
    fchmod(fileno(file->stream), S_IRUSR | S_IWUSR);
  }
  return true;
}

static bool image_file_write(const char *path, const card_kind *kind, file_bytes image,
                             error_text *error) {
  atomic_file file;
  if (!image_file_open(&file, path, kind, error)) {
    return false;
  }
  fwrite(image.bytes, 1, image.size, file.stream);
  return atomic_file_commit(&file, error);
}

char *image_store_copy_for_replay(const card_kind *kind, file_bytes content, const char *ending) {
  char *stem = file_use_spare_stem("failure", ending);
  char *path = formatted("%s%s", stem, ending);
  free(stem);
  error_text error;
  if (!image_file_write(path, kind, content, &error)) {
    error_warn("%s", error.text);
    free(path);
    return NULL;
  }
  return path;
}

file_bytes image_of_card(const open_card *card) {
  file_bytes image = {0};
  FILE *out = allocated(open_memstream(&image.bytes, &image.size));
  card->kind->write_image(card->self, out);
  fclose(out);
  return image;
}

bool image_equals(file_bytes a, file_bytes b) {
  return a.bytes != NULL && b.bytes != NULL && a.size == b.size &&
         memcmp(a.bytes, b.bytes, a.size) == 0;
}

static file_bytes content_of(const char *resolved) {
  file_bytes content;
  error_text ignored;  // what cannot be read is no card of ours, and is kept
  file_read(resolved, &content, &ignored);
  return content;
}

// A file that is new to the session is taken as it is now.
static known_file *find_known(image_store *store, const char *path) {
  char *resolved = file_resolve(path);
  known_file *known = store->known;
  while (known != NULL && strcmp(known->resolved, resolved) != 0) {
    known = known->next;
  }
  if (known != NULL) {
    free(resolved);
    return known;
  }
  known = allocated(malloc(sizeof *known));
  *known = (known_file){resolved, content_of(resolved), .next = store->known};
  return store->known = known;
}

bool image_store_read(image_store *store, const char *image, error_text *error) {
  if (image == NULL || !file_is_lasting(image)) {
    return true;
  }
  find_known(store, image);
  return file_read(image, &store->first, error);
}

bool image_store_open(image_store *store, const open_card *card, const char *image,
                      const char *save, error_text *error) {
  if (card->kind->write_image == NULL) {
    return save == NULL || error_set(error, "--card %s has nothing to --save", card->kind->name);
  }
  if (save != NULL && card->kind->can_save != NULL && !card->kind->can_save(card->self, error)) {
    return false;
  }
  if (image != NULL && file_is_lasting(image)) {
    find_known(store, image)->card = image_of_card(card);
  }
  if (save != NULL && !atomic_file_open(&store->pipe, save, error)) {
    return false;
  }
  if (save != NULL && store->pipe.temp_path != NULL) {
    atomic_file_abandon(&store->pipe);
    find_known(store, save);
  }
  return true;
}

static bool save_elsewhere(const char *path, const card_kind *kind, file_bytes image,
                           error_text *error) {
  char *spare = formatted("%s.unsaved", path);
  error_text why;
  if (image_file_write(spare, kind, image, &why)) {
    error_set(&why, "this run's card is in %s", spare);
  }
  free(spare);
  return error_set(error, "%s: another program has changed it meanwhile, so it stays; %.600s", path,
                   why.text);
}

// Takes over `image`.
static bool replace(atomic_file *file, known_file *known, file_bytes image, error_text *error) {
  file_bytes content = {0};
  FILE *out = allocated(open_memstream(&content.bytes, &content.size));
  text_file typed;
  // Another card is kept beside the new file, and so is this one as a binary dump.
  if (known->card.bytes != NULL && known->content.bytes != NULL &&
      text_decode(&typed, file->path, known->content.bytes, known->content.size, error)) {
    comments_carry_over(out, typed.utf8, known->card.bytes, image.bytes);
    text_free(&typed);
    file->keep = KEEP_NEVER;
  } else {
    fwrite(image.bytes, 1, image.size, out);
  }
  fclose(out);
  fwrite(content.bytes, 1, content.size, file->stream);
  const bool saved = atomic_file_commit(file, error);
  free(saved ? known->content.bytes : content.bytes);
  free(saved ? known->card.bytes : image.bytes);
  if (saved) {
    known->content = content;
    known->card = image;
  }
  return saved;
}

bool image_store_save(image_store *store, const open_card *card, const char *path,
                      error_text *error) {
  atomic_file file = store->pipe;
  store->pipe = (atomic_file){0};
  if (file.stream == NULL && !image_file_open(&file, path, card->kind, error)) {
    return false;
  }
  if (file.temp_path == NULL) {
    card->kind->write_image(card->self, file.stream);
    return atomic_file_commit(&file, error);
  }
  const bool exists = atomic_file_lock_old(&file) != NULL;
  known_file *known = find_known(store, path);
  const file_bytes image = image_of_card(card);
  const file_bytes present = content_of(known->resolved);
  const bool changed = present.bytes != NULL && !image_equals(present, known->content);
  // Two runs that did the same to one card have still lost one update between them.
  const bool clashes = changed && (known->card.bytes != NULL || !image_equals(present, image));
  const bool needless = exists && image_equals(image, known->card);
  free(present.bytes);
  if (needless || clashes) {
    atomic_file_abandon(&file);
    const bool saved = needless || save_elsewhere(path, card->kind, image, error);
    free(image.bytes);
    return saved;
  }
  return replace(&file, known, image, error);
}

void image_store_close(image_store *store) {
  while (store->known != NULL) {
    known_file *known = store->known;
    store->known = known->next;
    free(known->resolved);
    free(known->content.bytes);
    free(known->card.bytes);
    free(known);
  }
  free(store->first.bytes);
  atomic_file_abandon(&store->pipe);
  *store = (image_store){0};
}
