// memosim_slot and memosim_port_slot: the simulator's end of engines/outside/protocol.h.
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "memosim/bench/hdl/part.h"
#include "memosim/bench/hdl/vpi_array.h"

typedef struct remote_part {
  part part;
  int socket;
  bool is_copy;
  slot_request request;
  slot_reply reply;  // its elements stay as they were last sent
  bool has_sent_array;
  vpi_array array;
} remote_part;

static bool take_array_changes(remote_part *r) {
  for (unsigned i = 0; i < r->array.length; i++) {
    const slot_element element = vpi_array_read(&r->array, i);
    r->has_sent_array &= memcmp(&element, &r->reply.elements[i], sizeof element) == 0;
    r->reply.elements[i] = element;
  }
  return !r->has_sent_array;
}

static void send_reply(remote_part *r) {
  r->reply.element_count = !r->reply.has_finished && take_array_changes(r) ? r->array.length : 0;
  r->has_sent_array = true;
  vpi_flush_output();
  send(r->socket, &r->reply, slot_reply_size(&r->reply), MSG_NOSIGNAL);
  r->reply.cycles = r->reply.process = 0;
}

// False once memosim has hung up.
static bool receive(remote_part *r, int given[2]) {
  _Alignas(struct cmsghdr) char control[CMSG_SPACE(2 * sizeof(int))] = {0};
  struct msghdr message = {.msg_iov = &(struct iovec){&r->request, sizeof r->request},
                           .msg_iovlen = 1,
                           .msg_control = control,
                           .msg_controllen = sizeof control};
  ssize_t size = 0;
  while ((size = recvmsg(r->socket, &message, 0)) < 0 && errno == EINTR) {
  }
  memcpy(given, CMSG_DATA((struct cmsghdr *)control), 2 * sizeof(int));
  return size == sizeof r->request;
}

// It forks twice, so that the copy becomes memosim's child.
static void make_copy(remote_part *r, const int given[2]) {
  fflush(NULL);
  const pid_t middle = fork();
  if (middle == 0 && fork() != 0) {
    _exit(EXIT_SUCCESS);
  }
  if (middle == 0) {
    dup2(given[0], r->socket);
    dup2(given[1], STDOUT_FILENO);
    dup2(given[1], STDERR_FILENO);
    r->is_copy = true;
    r->reply.process = (uint32_t)getpid();
  }
  while (middle > 0 && waitpid(middle, NULL, 0) < 0 && errno == EINTR) {
  }
  close(given[0]);
  close(given[1]);
}

static void close_remote(part *p) {
  remote_part *r = (remote_part *)p;
  if (!p->broken) {
    r->reply.has_finished = true;
    send_reply(r);
  }
  close(r->socket);
}

static const part_kind KIND = {.close = close_remote};

static bool call_memosim(remote_part *r, error_text *error) {
  const char *name = getenv(SLOT_SOCKET_VARIABLE);
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  r->socket = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
  if (name == NULL) {
    return error_set(error,
                     "memosim must start this simulation: give its command to "
                     "--engine-command, as in memosim conform --engine-command 'vvp a.out'");
  }
  snprintf(address.sun_path + 1, sizeof address.sun_path - 1, "%s", name);
  const size_t size = offsetof(struct sockaddr_un, sun_path) + 1 + strlen(address.sun_path + 1);
  return connect(r->socket, (struct sockaddr *)&address, (socklen_t)size) == 0 ||
         error_set(error, "cannot reach memosim, which must run on this machine: %s",
                   strerror(errno));
}

int memosim_hdl_remote_open(const char *name, int eeprom_port, int may_fork, int polls) {
  static bool has_slot;
  remote_part *r = part_create(&KIND, sizeof *r, name);
  error_text error;
  const bool opened = call_memosim(r, &error) &&
                      (!has_slot || error_set(&error, "a testbench may have only one slot"));
  has_slot = true;
  if (opened) {
    setvbuf(stdout, NULL, _IOLBF, 0);  // or a stall would keep its last lines to itself
    const char *path = getenv(SLOT_ARRAY_VARIABLE);
    vpi_array_open(&r->array, path != NULL ? path : "", name);
    char *flag = formatted("%s.array_changed", r->part.name);
    vpi_array_watch(&r->array, polls ? NULL : flag);
    free(flag);
    const slot_hello hello = {SLOT_PROTOCOL, eeprom_port != 0, may_fork != 0, r->array.length,
                              r->array.width_bits};
    send(r->socket, &hello, sizeof hello, MSG_NOSIGNAL);
  }
  return part_opened(&r->part, opened, &error);
}

int memosim_hdl_remote_next(int number, int cycles, int pins, int unknown_pins, int write_data) {
  remote_part *r = part_find(number, &KIND);
  if (r == NULL) {
    return 0;
  }
  r->reply.cycles = (uint32_t)cycles;
  r->reply.pins = (uint32_t)pins;
  r->reply.unknown_pins = (uint32_t)unknown_pins;
  r->reply.write_data = (uint32_t)write_data;
  int given[2];
  for (send_reply(r); receive(r, given); send_reply(r)) {
    if (r->request.action == SLOT_PASS) {
      return (int)r->request.levels | MEMOSIM_HDL_BUSY |
             (r->array.length != 0 ? MEMOSIM_HDL_HAS_ARRAY : 0);
    }
    if (r->request.action == SLOT_COPY) {
      make_copy(r, given);
    } else if (r->request.index < r->array.length) {
      vpi_array_write(&r->array, (unsigned)r->request.index, r->request.value);
    }
  }
  if (r->is_copy) {  // the testbench's files are the original's to finish
    _exit(EXIT_SUCCESS);
  }
  return 0;
}

int memosim_hdl_remote_field(int number, int field) {
  const remote_part *r = part_find(number, &KIND);
  if (r == NULL) {
    return 0;
  }
  const slot_request *request = &r->request;
  const uint32_t fields[] = {request->read_data, request->lead_ps, request->quarter_ps,
                             request->cycles};
  return (int)fields[(unsigned)field % 4];
}

int memosim_hdl_remote_array_changed(int number) {
  remote_part *r = part_find(number, &KIND);
  return r != NULL && vpi_array_was_touched(&r->array) && take_array_changes(r);
}
