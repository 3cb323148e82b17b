#include "memosim/bench/engines/outside/simulator.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "memosim/bench/support/caveat.h"
#include "memosim/bench/support/error.h"
#include "memosim/bench/support/progress.h"

enum { TICK_MS = 100, LIFELINE_DESCRIPTOR = 99, START_TIMEOUTS = 10 };

// Once one stall has failed the run, shrinking its script need not wait so long for the next.
static bool any_has_stalled;
static double slowest_reply_s;

static double patience_s(const simulator_group *group) {
  const double learnt_s = 2 + 20 * slowest_reply_s;
  return any_has_stalled && learnt_s < group->timeout_s ? learnt_s : group->timeout_s;
}

static void close_once(int *descriptor) {
  if (*descriptor >= 0) {
    close(*descriptor);
  }
  *descriptor = -1;
}

// No more than a pipe holds, so that one that prints without end cannot keep us here.
static void read_output(simulator *s) {
  char bytes[1 << 16];
  const ssize_t size = s->output >= 0 ? read(s->output, bytes, sizeof bytes) : -1;
  if (size > 0) {
    console_add(&s->console, bytes, (size_t)size);
  } else if (size == 0) {
    close_once(&s->output);
  }
}

// The process stays a zombie, so that its number, and the group's, cannot pass to another.
static bool has_ended(const simulator *s, siginfo_t *how) {
  *how = (siginfo_t){0};
  return waitid(P_PID, (id_t)s->process, how, WEXITED | WNOHANG | WNOWAIT) != 0 || how->si_pid != 0;
}

// Reads the output until `descriptor`, which may be -1, is ready or the process ends. Returns the
// seconds that took, without any for which memosim was suspended; below 0 if `limit_s` ran out.
static double await(simulator *s, int descriptor, double limit_s) {
  siginfo_t how;
  for (double waited_s = 0, then_s = progress_now_s(); waited_s < limit_s;) {
    struct pollfd watched[] = {{descriptor, POLLIN, 0}, {s->output, POLLIN, 0}};
    poll(watched, 2, descriptor < 0 && s->output < 0 ? 1 : TICK_MS);
    const double now_s = progress_now_s();
    waited_s += now_s - then_s < 1 ? now_s - then_s : 1;
    then_s = now_s;
    const bool is_over = watched[0].revents != 0 || has_ended(s, &how);
    read_output(s);
    if (is_over) {
      return waited_s;
    }
  }
  return -1;
}

__attribute__((format(printf, 4, 5))) static bool fail(simulator *s, rtl_stop *stop,
                                                       rtl_stop_kind kind, const char *format,
                                                       ...) {
  char what[128];
  FORMAT_ARGUMENTS(what, sizeof what, format);
  *stop = (rtl_stop){.kind = kind};
  console_describe(&s->console, what, stop->message, sizeof stop->message);
  s->has_stalled = kind == RTL_STOP_STALLED;
  return false;
}

static bool report_end(simulator *s, const char *when, rtl_stop *stop) {
  siginfo_t how;
  await(s, -1, 2);
  if (!has_ended(s, &how) || how.si_pid == 0) {
    return fail(s, stop, RTL_STOP_DIED, "it hung up%s", when);
  }
  return how.si_code == CLD_EXITED
             ? fail(s, stop, RTL_STOP_DIED, "it ended with status %d%s", how.si_status, when)
             : fail(s, stop, RTL_STOP_DIED, "it was ended by a signal (%s)%s",
                    strsignal(how.si_status), when);
}

// The slot flushes the simulator's output before it replies, so no error is read too late.
static bool receive(const simulator_group *group, simulator *s, slot_reply *reply, rtl_stop *stop) {
  const double limit_s = patience_s(group);
  const double waited_s = await(s, s->socket, limit_s);
  slowest_reply_s = waited_s > slowest_reply_s ? waited_s : slowest_reply_s;
  any_has_stalled |= waited_s < 0;
  const ssize_t size = recv(s->socket, reply, sizeof *reply, MSG_DONTWAIT);
  const bool is_whole =
      size >= (ssize_t)offsetof(slot_reply, elements) && (size_t)size == slot_reply_size(reply);
  if (!is_whole && waited_s < 0) {
    fail(s, stop, RTL_STOP_STALLED, "it gave no answer within --engine-timeout");
  } else if (!is_whole) {
    report_end(s, "", stop);
  } else if (reply->has_finished) {
    fail(s, stop, RTL_STOP_FINISH, "the simulation ended");
  }
  if (s->console.has_error) {
    *stop = s->console.error;
  }
  return is_whole && !reply->has_finished && !s->console.has_error;
}

bool simulator_ask(const simulator_group *group, simulator *s, const slot_request *request,
                   slot_reply *reply, rtl_stop *stop) {
  send(s->socket, request, sizeof *request, MSG_NOSIGNAL);
  return receive(group, s, reply, stop);
}

// The kernel picks the socket's name, which is in no file system and so leaves nothing behind.
static int listen_for_slot(const simulator_group *group, string_list *environment) {
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  socklen_t size = sizeof address - 1;
  int listener = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (listener < 0 || bind(listener, (struct sockaddr *)&address, sizeof(sa_family_t)) != 0 ||
      listen(listener, 1) != 0 || getsockname(listener, (struct sockaddr *)&address, &size) != 0) {
    close_once(&listener);
  }
  string_list_addf(environment, SLOT_SOCKET_VARIABLE "=%s", address.sun_path + 1);
  string_list_addf(environment, SLOT_ARRAY_VARIABLE "=%s", group->array ? group->array : "");
  for (char **setting = environ; *setting != NULL; setting++) {
    if (strncmp(*setting, SLOT_SOCKET_VARIABLE, strlen(SLOT_SOCKET_VARIABLE)) != 0) {
      string_list_add(environment, *setting);
    }
  }
  return listener;
}

// Returns 0, or an errno. The group holds one end of the lifeline, and the kernel kills it when the
// other closes: that works even if memosim is killed while the simulator spins.
static int spawn(simulator_group *group, simulator *s, const string_list *environment) {
  int output[2];
  int lifeline[2];
  if (pipe2(output, O_CLOEXEC) != 0 || pipe2(lifeline, O_CLOEXEC) != 0) {
    return errno;
  }
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, output[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output[1], STDERR_FILENO);
  posix_spawn_file_actions_adddup2(&actions, lifeline[0], LIFELINE_DESCRIPTOR);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawnattr_t attributes;
  sigset_t all;
  sigfillset(&all);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
  prctl(PR_SET_CHILD_SUBREAPER, 1);  // copies become our children, and tell how they ended
  const int problem = posix_spawnp(&group->leader, group->command.items[0], &actions, &attributes,
                                   group->command.items, environment->items);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  *s = (simulator){group->leader, -1, .output = output[0]};
  group->lifeline = lifeline[1];
  if (problem == 0) {
    fcntl(s->output, F_SETFL, O_NONBLOCK);
    fcntl(lifeline[0], F_SETOWN, -group->leader);
    fcntl(lifeline[0], F_SETSIG, SIGKILL);
    fcntl(lifeline[0], F_SETFL, O_ASYNC);
  } else {
    close_once(&s->output);
    close_once(&group->lifeline);
  }
  close(output[1]);
  close(lifeline[0]);
  return problem;
}

static bool is_our_user(int connection) {
  struct ucred peer;
  socklen_t size = sizeof peer;
  return getsockopt(connection, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
         peer.uid == geteuid();
}

// A start may have to wait for a licence, or to load a netlist.
static bool greet(simulator_group *group, simulator *s, int listener, rtl_stop *stop) {
  const bool in_time = await(s, listener, (double)START_TIMEOUTS * group->timeout_s) >= 0;
  s->socket = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
  if (s->socket < 0) {
    return in_time
               ? report_end(s, " before a memosim_slot called", stop)
               : fail(s, stop, RTL_STOP_STALLED,
                      "no memosim_slot called within %d times --engine-timeout", START_TIMEOUTS);
  }
  await(s, s->socket, group->timeout_s);
  return (is_our_user(s->socket) &&
          recv(s->socket, &group->hello, sizeof group->hello, MSG_DONTWAIT) ==
              sizeof group->hello &&
          group->hello.protocol == SLOT_PROTOCOL) ||
         fail(s, stop, RTL_STOP_DIED, "its memosim_slot is not that of this memosim and user");
}

bool simulator_start(simulator_group *group, simulator *s, slot_reply *first, rtl_stop *stop) {
  *s = (simulator){0};
  string_list environment = {0};
  int listener = listen_for_slot(group, &environment);
  const int problem = listener < 0 ? errno : spawn(group, s, &environment);
  string_list_free(&environment);
  const bool greeted = problem == 0 ? greet(group, s, listener, stop)
                                    : fail(s, stop, RTL_STOP_DIED, "cannot run %s: %s",
                                           group->command.items[0], strerror(problem));
  close_once(&listener);
  return greeted && receive(group, s, first, stop);
}

bool simulator_copy(const simulator_group *group, simulator *s, simulator *copy, rtl_stop *stop) {
  int sockets[2];
  int output[2];
  *copy = (simulator){0};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, sockets) != 0 ||
      pipe2(output, O_CLOEXEC) != 0) {
    return fail(s, stop, RTL_STOP_DIED, "cannot copy it: %s", strerror(errno));
  }
  const int given[] = {sockets[1], output[1]};
  _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof given)] = {0};
  slot_request request = {.action = SLOT_COPY};
  const struct msghdr message = {.msg_iov = &(struct iovec){&request, sizeof request},
                                 .msg_iovlen = 1,
                                 .msg_control = control,
                                 .msg_controllen = sizeof control};
  struct cmsghdr *header = (struct cmsghdr *)control;
  *header = (struct cmsghdr){CMSG_LEN(sizeof given), SOL_SOCKET, SCM_RIGHTS};
  memcpy(CMSG_DATA(header), given, sizeof given);
  sendmsg(s->socket, &message, MSG_NOSIGNAL);
  close(sockets[1]);
  close(output[1]);
  fcntl(output[0], F_SETFL, O_NONBLOCK);
  // The original replies once the copy is an orphan, and so ours.
  slot_reply reply;
  *copy = (simulator){s->process, sockets[0], output[0], .console = s->console};
  if (!receive(group, s, &reply, stop) || !receive(group, copy, &reply, stop)) {
    simulator_disown(copy);
    return false;
  }
  copy->process = (pid_t)reply.process;
  return true;
}

void simulator_disown(simulator *s) {
  if (s->process != 0) {
    close_once(&s->socket);
    close_once(&s->output);
  }
  s->process = 0;
}

void simulator_end(const simulator_group *group, simulator *s) {
  if (s->process != 0 && s->process != group->leader) {
    kill(s->process, SIGKILL);
    while (waitpid(s->process, NULL, 0) < 0 && errno == EINTR) {
    }
  } else if (s->process != 0 && s->socket >= 0 && !s->has_stalled) {
    shutdown(s->socket, SHUT_RDWR);
    const bool had_error = s->console.has_error;
    s->console.is_quiet = true;
    await(s, -1, patience_s(group));
    if (s->console.has_error && !had_error) {
      error_warn("the simulator reports an error as it finishes: %s", s->console.last_lines);
      caveat_add(CAVEAT_GAP, "the simulator reported an error after the last cycle");
    }
  }
  simulator_disown(s);
}

void simulator_disown_group(simulator_group *group) {
  if (group->leader != 0) {
    close_once(&group->lifeline);
  }
  group->leader = 0;
}

void simulator_end_group(simulator_group *group) {
  if (group->leader != 0) {
    kill(-group->leader, SIGKILL);
    while (waitpid(-group->leader, NULL, 0) > 0 || errno == EINTR) {
    }
  }
  simulator_disown_group(group);
}
