#include "memosim/bench/engines/lanes/compile.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/lanes/codegen.h"
#include "memosim/bench/engines/lanes/cycle.h"
#include "memosim/bench/support/build_cache.h"
#include "memosim/bench/support/tool.h"

#define MODULE "lanes.so"
#define LOG "compiler.log"

// ABC has done the optimising. The compiler's part is to keep values in registers.
#define COMPILER_OPTIONS "-O1 -fno-strict-aliasing -fPIC -shared -nostdlib -pipe -w -o " MODULE

enum { PROGRAMS = 3 };

typedef struct source {
  string_list command;
  char *text;
  size_t size;
} source;

// A vector of one bit has no index in the netlist.
static net *find_net(const netlist *list, const char *name) {
  char *marked = formatted(CYCLE_SIGNAL_MARK "%s", name);
  char *index = strrchr(marked, '[');
  net *found = netlist_find(list, marked);
  if (found == NULL && index != NULL) {
    *index = '\0';
    found = netlist_find(list, marked);
  }
  free(marked);
  return found != NULL ? found : netlist_find(list, name);  // a port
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

// Whether the net is a register named as "ARRAY[word][bit]".
static bool is_of_array(const net *n, const char *array, long *word, long *bit) {
  const size_t length = strlen(array);
  char *end = NULL;
  if (n->kind != NET_REGISTER || strncmp(n->name, array, length) != 0 || n->name[length] != '[') {
    return false;
  }
  *word = strtol(n->name + length + 1, &end, 10);
  *bit = strncmp(end, "][", 2) == 0 ? strtol(end + 2, NULL, 10) : 0;
  return true;
}

static bool find_array(const netlist *list, const char *array, lanes_code *code,
                       error_text *error) {
  long first = LONG_MAX, last = -1, width = 0, count = 0, word = 0, bit = 0;
  for (const net *n = list->nets; n < list->nets + list->count; n++) {
    if (is_of_array(n, array, &word, &bit)) {
      first = word < first ? word : first;
      last = word > last ? word : last;
      width = bit >= width ? bit + 1 : width;
      count++;
    }
  }
  if (count == 0 || count != (last - first + 1) * width) {
    return error_set(error, "Yosys has not made a register of each bit of %s", array);
  }
  code->array_length = (unsigned)(last - first + 1);
  code->array_width_bits = (unsigned)width;
  code->array_planes = allocated(calloc((size_t)count, sizeof *code->array_planes));
  for (const net *n = list->nets; n < list->nets + list->count; n++) {
    if (is_of_array(n, array, &word, &bit)) {
      code->array_planes[(word - first) * width + bit] = (unsigned)n->plane;
    }
  }
  return true;
}

static void describe(const netlist *list, const lanes_program *programs, lanes_code *code) {
  code->register_count = programs[0].register_count;
  code->cuts_clear_all =
      program_clears_all(&programs[0], PLANE_VCC) && program_clears_all(&programs[0], PLANE_RST);
  code->outputs_follow_io = program_loads(&programs[2], PLANE_IO);
  code->first_bits = allocated(calloc(programs[0].plane_count, 1));
  for (const net *n = list->nets; n < list->nets + list->count; n++) {
    if (n->starts_high) {
      code->first_bits[n->plane - PLANE_REGISTERS] = 1;
    }
  }
}

static bool write_source(const lanes_order *order, const vector_form *form, source *generated,
                         lanes_code *code, error_text *error) {
  enum { OUTPUTS = PROGRAM_STROBES | PROGRAM_BUSES };
  const unsigned stores[PROGRAMS] = {PROGRAM_REGISTERS | (order->closes_loop ? 0 : OUTPUTS),
                                     PROGRAM_STROBES, OUTPUTS};
  netlist list;
  lanes_program programs[PROGRAMS] = {0};
  net **signals = allocated(calloc(order->toggles->count + 1, sizeof(net *)));
  FILE *out = allocated(open_memstream(&generated->text, &generated->size));
  bool written = netlist_load(&list, order->netlist_path, error) &&
                 find_signals(&list, order->toggles, signals, &code->toggle_count, error);
  for (unsigned i = 0; written && i < PROGRAMS; i++) {
    written = program_make(&programs[i], &list, stores[i], signals, code->toggle_count, error);
  }
  written = written && (order->array == NULL || find_array(&list, order->array, code, error));
  if (written) {
    codegen_write(out, programs, order->closes_loop ? PROGRAMS : 1, form);
    describe(&list, programs, code);
  }
  for (unsigned i = 0; i < PROGRAMS; i++) {
    free(programs[i].operations);
  }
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
  const unsigned *planes = module != NULL ? dlsym(module, CODEGEN_PLANES_SYMBOL) : NULL;
  if (planes == NULL) {
    return error_set(error, "cannot load the lanes: %s", dlerror());
  }
  const void *const programs[PROGRAMS] = {dlsym(module, CODEGEN_PROGRAM_SYMBOL "0"),
                                          dlsym(module, CODEGEN_PROGRAM_SYMBOL "1"),
                                          dlsym(module, CODEGEN_PROGRAM_SYMBOL "2")};
  memcpy(&code->step, &programs[0], sizeof code->step);
  memcpy(&code->find_strobes, &programs[1], sizeof code->step);
  memcpy(&code->find_outputs, &programs[2], sizeof code->step);
  code->plane_count = *planes;
  return true;
}

bool lanes_compile(const lanes_order *order, lanes_code *code, error_text *error) {
  *code = (lanes_code){0};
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
  if (write_source(order, form, &generated, code, error)) {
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

void lanes_code_free(lanes_code *code) {
  free(code->first_bits);
  free(code->array_planes);
  *code = (lanes_code){0};
}
