#include "memosim/bench/engines/lanes/compile.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/lanes/codegen.h"
#include "memosim/bench/support/build_cache.h"
#include "memosim/bench/support/tool.h"

#define MODULE "lanes.so"
#define LOG "compiler.log"

// ABC has done the optimising. The compiler's part is to keep values in registers.
#define COMPILER_OPTIONS "-O1 -fno-strict-aliasing -fPIC -shared -nostdlib -pipe -w -o " MODULE

typedef struct source {
  string_list command;
  char *text;
  size_t size;
} source;

// A vector of one bit has no index in the netlist.
static net *find_net(const netlist *list, const char *name) {
  net *found = netlist_find(list, name);
  const char *index = strrchr(name, '[');
  if (found == NULL && index != NULL) {
    char *bare = formatted("%.*s", (int)(index - name), name);
    found = netlist_find(list, bare);
    free(bare);
  }
  return found;
}

// Most signals are another under a new name, and each is counted once.
static bool find_signals(const netlist *list, toggle_points *toggles, net **signals,
                         unsigned *count, error_text *error) {
  enum { BUFFER = 0xAA };
  for (toggle_bit *bit = toggles->bits; bit != NULL && bit < toggles->bits + toggles->count;
       bit++) {
    net *own = find_net(list, bit->net);
    if (own == NULL) {
      return error_set(error, "Yosys has no signal %s to count the toggles of", bit->net);
    }
    while (own->kind == NET_GATE && own->input_count == 1 && own->table == BUFFER) {
      own = own->inputs[0];
    }
    for (bit->signal = 0; bit->signal < *count && signals[bit->signal] != own; bit->signal++) {
    }
    signals[bit->signal] = own;
    *count += bit->signal == *count;
  }
  return true;
}

static bool write_source(const char *netlist_path, const vector_form *form, toggle_points *toggles,
                         source *generated, lanes_code *code, error_text *error) {
  netlist list;
  lanes_program program = {0};
  net **signals = allocated(calloc(toggles->count + 1, sizeof(net *)));
  FILE *out = allocated(open_memstream(&generated->text, &generated->size));
  const bool written = netlist_load(&list, netlist_path, error) &&
                       find_signals(&list, toggles, signals, &code->toggle_count, error) &&
                       program_make(&program, &list, signals, code->toggle_count, error);
  if (written) {
    codegen_write(out, &program, form);
    code->cuts_clear_all =
        program_clears_all(&program, PLANE_VCC) && program_clears_all(&program, PLANE_RST);
  }
  code->register_count = program.register_count;
  free(program.operations);
  allocated(fclose(out) == 0 ? generated->text : NULL);
  netlist_free(&list);
  free(signals);
  return written;
}

static bool compile(void *context, const char *folder, error_text *error) {
  const source *generated = context;
  if (!build_cache_write(folder, "lanes.c", generated->text, generated->size, error)) {
    return false;
  }
  const tool_outcome outcome = tool_run(&generated->command, folder, LOG, error);
  if (outcome == TOOL_FAILED) {
    tool_show_log(folder, LOG);
  }
  return outcome == TOOL_SUCCEEDED;
}

static bool load(const char *entry, lanes_code *code, error_text *error) {
  char *path = formatted("%s/" MODULE, entry);
  void *module = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  free(path);
  const void *step = module != NULL ? dlsym(module, CODEGEN_STEP_SYMBOL) : NULL;
  const unsigned *planes = step != NULL ? dlsym(module, CODEGEN_PLANES_SYMBOL) : NULL;
  if (planes == NULL) {
    return error_set(error, "cannot load the lanes: %s", dlerror());
  }
  memcpy(&code->step, &step, sizeof step);
  code->plane_count = *planes;
  return true;
}

bool lanes_compile(const char *netlist_path, toggle_points *toggles, lanes_code *code,
                  error_text *error) {
  const vector_form *form = codegen_choose_form(error);
  if (form == NULL) {
    return false;
  }
  *code = (lanes_code){.words = form->lanes / LANES_PER_WORD, .form = form->name};
  source generated = {0};
  const char *compiler = getenv("CC");
  string_list_add_words(&generated.command, compiler != NULL ? compiler : "");
  string_list_add_words(&generated.command, generated.command.count == 0 ? "cc" : "");
  string_list_add_words(&generated.command, form->compiler_flag);
  string_list_add_words(&generated.command, COMPILER_OPTIONS " lanes.c");
  char *entry = NULL;
  if (write_source(netlist_path, form, toggles, &generated, code, error)) {
    file_hash key = {0};
    file_hash_add(&key, generated.text, generated.size);
    file_hash_add_list(&key, &generated.command);
    tool_add_to_hash(&key, generated.command.items[0]);
    entry = build_cache_entry("lanes", &key, compile, &generated, error);
  }
  const bool loaded = entry != NULL && load(entry, code, error);
  free(entry);
  free(generated.text);
  string_list_free(&generated.command);
  return loaded;
}
