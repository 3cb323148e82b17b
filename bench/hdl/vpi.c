// Offers each function of hdl.h as a system function of the same name.
#include <stdlib.h>
#include <string.h>
#include <vpi_user.h>

#include "memosim/bench/hdl/hdl.h"
#include "memosim/bench/support/error.h"

// The same library serves DPI, where the simulator may have no VPI.
#pragma weak vpi_get_userdata
#pragma weak vpi_get_value
#pragma weak vpi_handle
#pragma weak vpi_iterate
#pragma weak vpi_printf
#pragma weak vpi_put_userdata
#pragma weak vpi_put_value
#pragma weak vpi_register_cb
#pragma weak vpi_register_systf
#pragma weak vpi_scan

// Icarus's own: its exit status takes no notice of $error.
void vpip_set_return_value(int value) __attribute__((weak));

enum { ARGUMENTS_MAX = 8, MESSAGE_BITS = 8 * 2048 };

typedef union value {
  int i;
  double r;
  char *s;
} value;

// X(name, the types of its arguments: integer, real or string, and how they are passed)
#define FUNCTIONS(X)                                                                 \
  X(card_open, "sssssii", a[0].s, a[1].s, a[2].s, a[3].s, a[4].s, a[5].i, a[6].i)    \
  X(eeprom_open, "sssii", a[0].s, a[1].s, a[2].s, a[3].i, a[4].i)                    \
  X(monitor_open, "sssssii", a[0].s, a[1].s, a[2].s, a[3].s, a[4].s, a[5].i, a[6].i) \
  X(reader_open, "ssiii", a[0].s, a[1].s, a[2].i, a[3].i, a[4].i)                    \
  X(scoreboard_open, "ssi", a[0].s, a[1].s, a[2].i)                                  \
  X(contacts, "iri", a[0].i, a[1].r, a[2].i)                                         \
  X(clock, "ir", a[0].i, a[1].r)                                                     \
  X(eeprom_port, "iiiiiii", a[0].i, a[1].i, a[2].i, a[3].i, a[4].i, a[5].i, a[6].i)  \
  X(eeprom_read_data, "i", a[0].i)                                                   \
  X(reader_lines, "is", a[0].i, a[1].s)                                              \
  X(reader_script, "is", a[0].i, a[1].s)                                             \
  X(reader_step, "iii", a[0].i, a[1].i, a[2].i)                                      \
  X(reader_periods, "i", a[0].i)                                                     \
  X(reader_clock_hz, "i", a[0].i)                                                    \
  X(reader_length, "i", a[0].i)                                                      \
  X(reader_byte, "ii", a[0].i, a[1].i)                                               \
  X(reader_status, "i", a[0].i)                                                      \
  X(remote_open, "siii", a[0].s, a[1].i, a[2].i, a[3].i)                             \
  X(remote_next, "iiiii", a[0].i, a[1].i, a[2].i, a[3].i, a[4].i)                    \
  X(remote_field, "ii", a[0].i, a[1].i)                                              \
  X(next_message, "i", a[0].i)                                                       \
  X(close, "i", a[0].i)

#define DEFINE_CALL(name, types, ...)       \
  static int call_##name(const value *a) {  \
    return memosim_hdl_##name(__VA_ARGS__); \
  }
FUNCTIONS(DEFINE_CALL)

typedef struct function {
  char name[40];
  const char *types;
  int (*call)(const value *arguments);  // NULL for the one that returns text
} function;

#define ROW(name, types, ...) {"$memosim_hdl_" #name, types, call_##name},
static function functions[] = {FUNCTIONS(ROW){"$memosim_hdl_message", "i", NULL}};

// Finding a call's arguments costs more than most calls, so each place keeps its own.
static vpiHandle *arguments_of(vpiHandle call) {
  vpiHandle *handles = vpi_get_userdata(call);
  if (handles == NULL) {
    handles = allocated(calloc(ARGUMENTS_MAX, sizeof(vpiHandle)));
    vpiHandle iterator = vpi_iterate(vpiArgument, call);
    vpiHandle argument = NULL;
    for (size_t i = 0; iterator != NULL && (argument = vpi_scan(iterator)) != NULL; i++) {
      handles[i % ARGUMENTS_MAX] = argument;
    }
    vpi_put_userdata(call, handles);
  }
  return handles;
}

static value read_argument(vpiHandle argument, char type) {
  s_vpi_value got = {.format = type == 'i' ? vpiIntVal : type == 'r' ? vpiRealVal : vpiStringVal};
  if (argument != NULL) {
    vpi_get_value(argument, &got);
  }
  if (type != 's') {
    return type == 'i' ? (value){.i = got.value.integer} : (value){.r = got.value.real};
  }
  // The zero bytes that pad a vector may come as spaces.
  const char *text = got.value.str != NULL ? got.value.str : "";
  return (value){.s = formatted("%s", text + strspn(text, " "))};
}

static PLI_INT32 on_call(PLI_BYTE8 *data) {
  const function *f = (const function *)data;
  vpiHandle call = vpi_handle(vpiSysTfCall, NULL);
  const vpiHandle *handles = arguments_of(call);
  value arguments[ARGUMENTS_MAX] = {0};
  for (size_t i = 0; f->types[i] != '\0'; i++) {
    arguments[i] = read_argument(handles[i], f->types[i]);
  }
  s_vpi_value result = {.format = f->call != NULL ? vpiIntVal : vpiStringVal};
  if (f->call != NULL) {
    result.value.integer = f->call(arguments);
  } else {
    result.value.str = (char *)memosim_hdl_message(arguments[0].i);
  }
  vpi_put_value(call, &result, NULL, vpiNoDelay);
  for (size_t i = 0; f->types[i] != '\0'; i++) {
    if (f->types[i] == 's') {
      free(arguments[i].s);
    }
  }
  return 0;
}

static PLI_INT32 message_size(PLI_BYTE8 *data) {
  (void)data;
  return MESSAGE_BITS;
}

static void print_line(const char *line) {
  vpi_printf("%s\n", line);
}

static PLI_INT32 on_end(s_cb_data *data) {
  (void)data;
  if (memosim_hdl_end(print_line) != 0 && vpip_set_return_value != NULL) {
    vpip_set_return_value(EXIT_VIOLATED);
  }
  return 0;
}

static void register_all(void) {
  for (size_t i = 0; i < sizeof functions / sizeof functions[0]; i++) {
    function *f = &functions[i];
    vpi_register_systf(&(s_vpi_systf_data){.type = vpiSysFunc,
                                           .sysfunctype = f->call ? vpiIntFunc : vpiSizedFunc,
                                           .tfname = f->name,
                                           .calltf = on_call,
                                           .sizetf = f->call ? NULL : message_size,
                                           .user_data = (PLI_BYTE8 *)f});
  }
  vpi_register_cb(&(s_cb_data){.reason = cbEndOfSimulation, .cb_rtn = on_end});
}

void (*vlog_startup_routines[])(void) = {register_all, NULL};
