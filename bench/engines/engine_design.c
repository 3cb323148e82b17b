#include "memosim/bench/engines/engine_design.h"

#include <string.h>

#include "memosim/bench/engines/engine.h"
#include "memosim/bench/engines/verilator/rtl_source.h"

const rtl_design *engine_design(const dut_options *dut, const char *path, error_text *error) {
  static rtl_design design;
  static const char *read_path;
  if (!rtl_source_has_design(path)) {
    error_set(error, "%s is no folder, source or list; only Verilator runs a built module", path);
    return NULL;
  }
  if (!engine_is_outside(dut)) {
    const rtl_elaboration *elaboration = rtl_source_design(path, error);
    return elaboration != NULL ? &elaboration->design : NULL;
  }
  if (read_path == NULL || strcmp(read_path, path) != 0) {
    rtl_design_free(&design);
    read_path = rtl_design_read(path, &design, error) ? path : NULL;
  }
  return read_path != NULL ? &design : NULL;
}

bool engine_design_identify(const dut_options *dut, file_hash *identity, error_text *error) {
  *identity = (file_hash){0};
  if (!engine_is_outside(dut)) {
    return dut->rtl_module == NULL || rtl_source_identify(dut->rtl_module, identity, error);
  }
  file_hash_add_text(identity, dut->engine_command != NULL ? dut->engine_command : "icarus");
  const rtl_design *design =
      dut->rtl_module != NULL ? engine_design(dut, dut->rtl_module, error) : NULL;
  if (design != NULL) {
    file_hash_add_list(identity, &design->defines);
    file_hash_add_list(identity, &design->parameters);
    for (size_t i = 0; i < design->files.count; i++) {
      file_hash_add_file(identity, design->files.items[i]);
    }
  }
  return dut->rtl_module == NULL || design != NULL;
}
