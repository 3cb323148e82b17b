#include "memosim/bench/hdl/vpi_array.h"

#include <stdlib.h>
#include <string.h>
#include <vpi_user.h>

#include "memosim/bench/support/buffer.h"

// A simulator that has DPI may lack VPI.
#pragma weak vpi_flush
#pragma weak vpi_get
#pragma weak vpi_get_str
#pragma weak vpi_get_value
#pragma weak vpi_handle
#pragma weak vpi_handle_by_index
#pragma weak vpi_handle_by_name
#pragma weak vpi_iterate
#pragma weak vpi_put_value
#pragma weak vpi_register_cb
#pragma weak vpi_scan

// Verilator leaves it to the testbench to call VerilatedVpi::callValueCbs().
bool verilator_call_value_callbacks(void) __asm__("_ZN12VerilatedVpi12callValueCbsEv")
    __attribute__((weak));

// NOLINTNEXTLINE(misc-no-recursion): `levels` bounds it
static vpiHandle find_below(const char *scope, const char *path, unsigned levels) {
  char *name = formatted("%s.%s", scope, path);
  vpiHandle found = vpi_handle_by_name(name, NULL);
  free(name);
  vpiHandle module = found == NULL && levels > 0 ? vpi_handle_by_name((char *)scope, NULL) : NULL;
  vpiHandle children = module != NULL ? vpi_iterate(vpiModule, module) : NULL;
  for (vpiHandle child; children != NULL && found == NULL && (child = vpi_scan(children));) {
    name = formatted("%s.%s", scope, vpi_get_str(vpiName, child));
    found = find_below(name, path, levels - 1);
    free(name);
  }
  return found;
}

static vpiHandle find(const char *path, const char *near) {
  vpiHandle found = vpi_handle_by_name((char *)path, NULL);
  char *scope = formatted("%s", near);
  for (char *dot; found == NULL && (dot = strrchr(scope, '.')) != NULL;) {
    *dot = '\0';
    for (unsigned levels = 0; found == NULL && levels <= 2; levels++) {
      found = find_below(scope, path, levels);
    }
  }
  free(scope);
  return found;
}

static int bound(vpiHandle memory, int which) {
  s_vpi_value value = {.format = vpiIntVal};
  vpiHandle expression = vpi_handle(which, memory);
  if (expression != NULL) {
    vpi_get_value(expression, &value);
  }
  return value.value.integer;
}

void vpi_array_open(vpi_array *array, const char *path, const char *near) {
  vpiHandle memory = vpi_handle_by_name != NULL && *path != '\0' ? find(path, near) : NULL;
  const int type = memory != NULL ? vpi_get(vpiType, memory) : 0;
  const int length = type == vpiMemory || type == vpiRegArray ? vpi_get(vpiSize, memory) : 0;
  if (length < 1 || length > SLOT_MAX_ELEMENTS) {
    return;
  }
  const int left = bound(memory, vpiLeftRange);
  const int right = bound(memory, vpiRightRange);
  for (int i = 0; i < length; i++) {
    array->words[i] = vpi_handle_by_index(memory, (left < right ? left : right) + i);
    if (array->words[i] == NULL) {
      return;
    }
  }
  array->width_bits = (unsigned)vpi_get(vpiSize, array->words[0]);
  array->length = array->width_bits <= 64 ? (unsigned)length : 0;
}

static PLI_INT32 on_change(s_cb_data *data) {
  vpi_array *array = (vpi_array *)data->user_data;
  array->is_touched = true;
  if (array->flag != NULL) {
    vpi_put_value(array->flag, &(s_vpi_value){vpiIntVal, .value.integer = 1}, NULL, vpiNoDelay);
  }
  return 0;
}

bool vpi_array_was_touched(vpi_array *array) {
  if (verilator_call_value_callbacks != NULL) {
    verilator_call_value_callbacks();
  }
  const bool was_touched = array->is_touched;
  array->is_touched = false;
  return was_touched;
}

void vpi_array_watch(vpi_array *array, const char *flag) {
  static s_vpi_time no_time = {.type = vpiSuppressTime};
  static s_vpi_value any_value = {.format = vpiVectorVal};
  if (array->length != 0 && flag != NULL) {
    array->flag = vpi_handle_by_name((char *)flag, NULL);
    array->length = array->flag != NULL ? array->length : 0;
  }
  for (unsigned i = 0; i < array->length; i++) {
    vpi_register_cb(&(s_cb_data){cbValueChange, on_change, array->words[i], &no_time, &any_value,
                                 .user_data = (PLI_BYTE8 *)array});
  }
}

slot_element vpi_array_read(const vpi_array *array, unsigned index) {
  s_vpi_value read = {.format = vpiVectorVal};
  vpi_get_value(array->words[index], &read);
  slot_element element = {0};
  for (unsigned half = 0; 32 * half < array->width_bits; half++) {
    element.value |= (uint64_t)(uint32_t)read.value.vector[half].aval << 32 * half;
    element.unknown |= (uint64_t)(uint32_t)read.value.vector[half].bval << 32 * half;
  }
  const uint64_t mask = array->width_bits < 64 ? (1ULL << array->width_bits) - 1 : UINT64_MAX;
  return (slot_element){element.value & ~element.unknown & mask, element.unknown & mask};
}

void vpi_array_write(const vpi_array *array, unsigned index, uint64_t value) {
  s_vpi_vecval halves[] = {{(uint32_t)value, 0}, {(uint32_t)(value >> 32), 0}};
  vpi_put_value(array->words[index], &(s_vpi_value){vpiVectorVal, .value.vector = halves}, NULL,
                vpiNoDelay);
}

void vpi_flush_output(void) {
  if (vpi_flush != NULL) {
    vpi_flush();
  }
  fflush(stdout);
}
