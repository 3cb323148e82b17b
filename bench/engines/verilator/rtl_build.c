#include "memosim/bench/engines/verilator/rtl_build.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/engines/verilator/rtl_core.h"
#include "memosim/bench/engines/verilator/rtl_kit.h"
#include "memosim/bench/support/build_cache.h"
#include "memosim/bench/support/progress.h"
#include "memosim/bench/support/text.h"
#include "memosim/bench/support/tool.h"

#define MODULE "chip.so"
#define LOG "compiler.log"
#define COMPILER_OPTIONS "-std=c++17 -fPIC -fvisibility=hidden -pthread -pipe -w"

// Vectorised, the scheduler's one-byte flags stall on store forwarding.
#define MODULE_OPTIONS                                                                      \
  "-O2 -fno-tree-vectorize -shared -s -Wl,--exclude-libs,ALL -Wl,--no-undefined -o " MODULE \
  " -DRTL_CORE_CLASS=" RTL_CLASS " -DRTL_CORE_ROOT=" RTL_CLASS                              \
  "___024root"                                                                              \
  " -DRTL_CORE_ROOT_EVAL=" RTL_CLASS "___024root___eval -DRTL_CORE_HEADER=\"" RTL_CLASS     \
  ".h\""                                                                                    \
  " -DRTL_CORE_SYMBOL=" RTL_CORE_MODULE_SYMBOL " all.cpp"

static const struct {
  const char *description, *verilator_options, *compiler_options;
} FLAVOURS[RTL_FLAVOUR_COUNT] = {
    [RTL_PLAIN] = {"", "--cc --savable", ""},
    [RTL_PROBED] = {" with probes", "--cc --savable probes.vlt",
                    "-DRTL_CORE_PROBES=1 -DRTL_CORE_TYPES=\"Types__Trace__0__Slow.cpp\" "
                    "-DRTL_CORE_ENUMS=\"Types__TraceDecls__0__Slow.cpp\""},
    [RTL_COVERED] = {" with coverage", "--cc --coverage-line --coverage-toggle", "-DVM_COVERAGE=1"},
    [RTL_LINES_COVERED] = {" with line coverage", "--cc --coverage-line", "-DVM_COVERAGE=1"}};

typedef struct build {
  const rtl_elaboration *elaboration;
  rtl_flavour flavour;
  bool may_retry;  // so a compiler that fails need not be heard
  char *verilator_include;
  file_hash tools;  // the compiler, Verilator and our own files
} build;

static bool unpack_kit(const char *folder, error_text *error) {
  for (const rtl_kit_file *file = RTL_KIT; file->name != NULL; file++) {
    if (!build_cache_write(folder, file->name, file->start, (size_t)(file->end - file->start),
                           error)) {
      return false;
    }
  }
  return true;
}

// The rest of the first line of a file that starts with `start`, to free.
static char *find_line(const char *folder, const char *name, const char *start, error_text *error) {
  char *path = formatted("%s/%s", folder, name);
  char *rest = NULL;
  text_file file;
  if (text_load(&file, path, error)) {
    for (const char *line; rest == NULL && (line = text_next_line(&file, NULL)) != NULL;) {
      rest =
          strncmp(line, start, strlen(start)) == 0 ? formatted("%s", line + strlen(start)) : NULL;
    }
    error_set(error, "%s has no line '%s'", path, start);
    text_free(&file);
  }
  free(path);
  return rest;
}

static string_list compiler(void) {
  string_list command = {0};
  const char *chosen = getenv("CXX");
  string_list_add_words(&command, chosen != NULL ? chosen : "");
  string_list_add_words(&command, command.count == 0 ? "c++" : "");
  return command;
}

// `last` is one more argument, or NULL.
static bool compile(const build *b, const char *options, const char *last, const char *folder,
                    error_text *error) {
  string_list command = compiler();
  string_list_add_words(&command, COMPILER_OPTIONS);
  string_list_addf(&command, "-I%s", b->verilator_include);
  string_list_addf(&command, "-I%s/vltstd", b->verilator_include);
  string_list_add_words(&command, options);
  if (last != NULL) {
    string_list_add(&command, last);
  }
  const tool_outcome outcome = tool_run(&command, folder, LOG, error);
  if (outcome == TOOL_FAILED && !b->may_retry) {
    tool_show_log(folder, LOG);
    error_set(error, "%s: %s could not compile what Verilator made of it", b->elaboration->name,
              command.items[0]);
  }
  string_list_free(&command);
  return outcome == TOOL_SUCCEEDED;
}

static bool make_runtime(void *context, const char *folder, error_text *error) {
  static const char SOURCE[] =
      "#include \"rtl_exit.cpp\"\n#include <verilated_cov.cpp>\n#include <verilated_dpi.cpp>\n"
      "#include <verilated_save.cpp>\n#include <verilated_threads.cpp>\n";
  fputs("memosim: compiling this Verilator's run-time library, once for all designs\n", stderr);
  return unpack_kit(folder, error) &&
         build_cache_write(folder, "runtime.cpp", SOURCE, sizeof SOURCE - 1, error) &&
         compile(context, "-O1 -c runtime.cpp", NULL, folder, error);
}

// The library that the program carries, if the Verilator at hand is the one that built it.
static char *find_runtime(build *b, error_text *error) {
  char *version =
      find_line(b->verilator_include, "verilated_config.h", "#define VERILATOR_VERSION ", error);
  char *runtime = NULL;
  if (version != NULL && strcmp(version, "\"" VERILATOR_BUILT_WITH "\"") == 0) {
    runtime = formatted(RTL_KIT_RUNTIME);
  } else if (version != NULL) {
    file_hash key = b->tools;
    file_hash_add_text(&key, version);
    char *entry = build_cache_entry("runtime", &key, make_runtime, b, error);
    runtime = entry != NULL ? formatted("%s/runtime.o", entry) : NULL;
    free(entry);
  }
  free(version);
  return runtime;
}

// Verilator's many small files compile far quicker, and inline better, as one.
static bool write_unity_source(const char *folder, error_text *error) {
  string_list names = path_list_folder(folder, RTL_CLASS "*.cpp");
  char *middle = string_list_join(&names, "\"\n#include \"");
  char *text = formatted("#include \"%s\"\n#include \"rtl_core.cpp\"\n", middle);
  const bool written = build_cache_write(folder, "all.cpp", text, strlen(text), error);
  free(text);
  free(middle);
  string_list_free(&names);
  return written;
}

static void remove_all_but_module(const char *folder, const char *pattern) {
  string_list names = path_list_folder(folder, pattern);
  for (size_t i = 0; i < names.count; i++) {
    char *path = formatted("%s/%s", folder, names.items[i]);
    if (strcmp(names.items[i], MODULE) != 0) {
      unlink(path);
    }
    free(path);
  }
  string_list_free(&names);
}

// The back door needs the array to be public, and to be heeded when it is written.
static bool verilate(const build *b, const char *options, const char *folder, error_text *error) {
  const char *array = b->elaboration->array_name;
  char *setting = formatted("`verilator_config\npublic_flat_rw -module \"*\" -var \"%s\"\n",
                            array != NULL ? array : "");
  char *all = formatted("%s%s", options, array != NULL ? " array.vlt" : "");
  const bool done = build_cache_write(folder, "array.vlt", setting, strlen(setting), error) &&
                    rtl_elaboration_verilate(b->elaboration, all, folder, error);
  free(all);
  free(setting);
  return done;
}

static bool verilate_and_compile(build *b, const char *verilator_options, const char *folder,
                                 error_text *error) {
  remove_all_but_module(folder, RTL_CLASS "*");
  if (!verilate(b, verilator_options, folder, error)) {
    return false;
  }
  char *root = verilator_ask("--getenv VERILATOR_ROOT", folder, error);
  if (root == NULL) {
    return false;
  }
  b->verilator_include = formatted("%s/include", root);
  char *runtime = find_runtime(b, error);
  char *options = formatted("%s %s", FLAVOURS[b->flavour].compiler_options, MODULE_OPTIONS);
  bool made = runtime != NULL && write_unity_source(folder, error);
  if (made) {
    fputs("memosim: compiling\n", stderr);
    made = compile(b, options, runtime, folder, error);
  }
  free(options);
  free(runtime);
  free(b->verilator_include);
  free(root);
  return made;
}

// See probes.vlt for why there are two tries.
static bool compile_with_probes(build *b, const char *folder, error_text *error) {
  if (!rtl_elaboration_verilate(b->elaboration, VERILATOR_TYPES_OPTIONS, folder, error)) {
    return false;
  }
  b->may_retry = true;
  const bool made = verilate_and_compile(b, FLAVOURS[RTL_PROBED].verilator_options, folder, error);
  b->may_retry = false;
  return made || verilate_and_compile(b, "--cc --savable --public-flat-rw", folder, error);
}

static bool make_module(void *context, const char *folder, error_text *error) {
  build *b = context;
  const rtl_elaboration *e = b->elaboration;
  const char *top = e->harness.eeprom_inside ? e->harness.chip_top : e->design.top;
  const size_t files = e->files.count - e->harness.eeprom_inside;
  const double start = progress_now_s();
  fprintf(stderr, "memosim: building %s%s: Verilating %s from %zu file%s\n", e->name,
          FLAVOURS[b->flavour].description, top, files, files == 1 ? "" : "s");
  const bool made =
      unpack_kit(folder, error) &&
      (b->flavour == RTL_PROBED
           ? compile_with_probes(b, folder, error)
           : verilate_and_compile(b, FLAVOURS[b->flavour].verilator_options, folder, error));
  if (made) {
    remove_all_but_module(folder, "*");
    fprintf(stderr, "memosim: built in %.1f s, and kept until a file changes\n",
            progress_now_s() - start);
  }
  return made;
}

char *rtl_build(const rtl_elaboration *elaboration, rtl_flavour flavour, error_text *error) {
  const string_list *clocks = &elaboration->design.ignored[IGNORED_CLOCK];
  if (clocks->count > 0) {
    error_set(error,
              "%s: the process at %s is paced by a delay, and Verilator keeps no time: use "
              "--engine icarus",
              elaboration->name, clocks->items[0]);
    return NULL;
  }
  build b = {.elaboration = elaboration, .flavour = flavour};
  string_list command = compiler();
  file_hash_add_list(&b.tools, &command);
  tool_add_to_hash(&b.tools, command.items[0]);
  string_list_free(&command);
  file_hash_add_text(&b.tools, COMPILER_OPTIONS MODULE_OPTIONS);
  for (const rtl_kit_file *file = RTL_KIT; file->name != NULL; file++) {
    if (strcmp(file->name, RTL_KIT_RUNTIME) != 0) {  // it follows from Verilator and rtl_exit.cpp
      file_hash_add(&b.tools, file->start, (size_t)(file->end - file->start));
    }
  }
  file_hash key = b.tools;
  file_hash_add_text(&key, elaboration->source_key.text);
  file_hash_add_text(&key, elaboration->array_name != NULL ? elaboration->array_name : "");
  file_hash_add_text(&key, FLAVOURS[flavour].verilator_options);
  char *entry = build_cache_entry("module", &key, make_module, &b, error);
  char *path = entry != NULL ? formatted("%s/" MODULE, entry) : NULL;
  free(entry);
  return path;
}
