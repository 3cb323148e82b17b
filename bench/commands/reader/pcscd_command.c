// Becomes pcscd, configured for one served reader and nothing else.
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "memosim/bench/commands/command.h"
#include "memosim/bench/design/paths.h"
#include "memosim/bench/support/markup.h"
#include "memosim/bench/support/options.h"
#include "memosim/bench/support/tool.h"

// pcscd has these paths compiled in.
#define RUN_FOLDER "/run/pcscd"
#define USB_FOLDER "/dev/bus/usb"
#define SOCKET_NAME "/pcscd.comm"

typedef struct pcscd_options {
  const char *link;
  const char *socket_folder;
  const char *driver;
  bool debug;
} pcscd_options;

#define OPTION_VALUES pcscd_options
static const option_spec OPTIONS[] = {
    {"--pty", "LINK", "the link that `memosim reader` serves", OPTION(TEXT, link)},
    {"--socket-dir", "DIR", "listen in DIR: needs no root, and leaves another pcscd alone",
     OPTION(TEXT, socket_folder)},
    {"--driver", "FILE", "the reader driver (default: the installed libGemPC410)",
     OPTION(TEXT, driver)},
    {"--debug", NULL, "let pcscd log every step and APDU", OPTION(FLAG, debug)},
    {0}};

static bool find_driver(const char *given, char *path, error_text *error) {
  glob_t found;
  const bool installed =
      given == NULL && glob("/usr/{local/,}lib{,64}/pcsc/drivers/serial/libGemPC410.so*",
                            GLOB_BRACE, NULL, &found) == 0;
  if (given == NULL && !installed) {
    return error_set(error, "no GemPC410 driver: install libgempc410, or give --driver FILE");
  }
  const char *name = installed ? found.gl_pathv[0] : given;
  const bool resolved =
      realpath(name, path) != NULL || error_set(error, "%s: %s", name, strerror(errno));
  if (installed) {
    globfree(&found);
  }
  return resolved;
}

// pcscd's configuration has no quoting.
static bool is_plain(const char *path, error_text *error) {
  static const char allowed[] =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-";
  return path[strspn(path, allowed)] == '\0' ||
         error_set(error, "%s: pcscd takes only letters, digits and /._- in a path", path);
}

// The configuration lives in memory, so nothing is left behind. Returns its descriptor, or -1.
static int write_configuration(const pcscd_options *options, error_text *error) {
  char device[PATH_MAX];
  char driver[PATH_MAX];
  struct stat found;
  if (realpath(options->link, device) == NULL || stat(device, &found) != 0 ||
      !S_ISCHR(found.st_mode)) {
    error_set(error, "%s: no reader is served there; start `memosim reader --pty` first",
              options->link);
    return -1;
  }
  if (!find_driver(options->driver, driver, error) || !is_plain(driver, error) ||
      !is_plain(device, error)) {
    return -1;
  }
  const int fd = memfd_create("reader.conf", 0);
  if (fd < 0 || dprintf(fd, "FRIENDLYNAME \"memosim GemCore\"\nDEVICENAME %s\nLIBPATH %s\n", device,
                        driver) < 0) {
    error_set(error, "cannot write pcscd's configuration: %s", strerror(errno));
    return -1;
  }
  return fd;
}

// Looks without connecting, which would start a pcscd that systemd holds ready.
static bool system_socket_is_listed(void) {
  FILE *sockets = fopen("/proc/net/unix", "r");
  bool listed = sockets == NULL;
  char line[512];
  while (!listed && fgets(line, sizeof line, sockets) != NULL) {
    listed = strstr(line, " " RUN_FOLDER SOCKET_NAME "\n") != NULL;
  }
  if (sockets != NULL) {
    fclose(sockets);
  }
  return listed;
}

// Only a refusal shows that a socket is dead: its owner may be in another container.
static bool is_dead(const struct sockaddr_un *address) {
  const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  const bool dead = fd >= 0 &&
                    connect(fd, (const struct sockaddr *)address, sizeof *address) != 0 &&
                    errno == ECONNREFUSED;
  if (fd >= 0) {
    close(fd);
  }
  return dead;
}

static bool way_is_clear(const char *folder, const char *advice, error_text *error) {
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  if (strlen(folder) + sizeof SOCKET_NAME > sizeof address.sun_path) {
    return error_set(error, "%.800s: too long a path for a socket; choose a shorter one", folder);
  }
  snprintf(address.sun_path, sizeof address.sun_path, "%s" SOCKET_NAME, folder);
  struct stat found;
  if (lstat(address.sun_path, &found) != 0) {
    return true;
  }
  if (!S_ISSOCK(found.st_mode)) {
    return error_set(error, "%s: exists, and is no socket", address.sun_path);
  }
  if ((strcmp(folder, RUN_FOLDER) == 0 && system_socket_is_listed()) || !is_dead(&address)) {
    return error_set(error, "another pcscd is in the way, on %s. %s", address.sun_path, advice);
  }
  unlink(address.sun_path);  // or pcscd would trust a process number that may be in new hands
  return true;
}

static bool write_proc(const char *path, const char *text) {
  const int fd = open(path, O_WRONLY | O_CLOEXEC);
  const bool written = fd >= 0 && write(fd, text, strlen(text)) >= 0;
  if (fd >= 0) {
    close(fd);
  }
  return written;
}

static bool enter_mount_namespace(void) {
  char user[48];
  char group[48];
  snprintf(user, sizeof user, "%u %u 1", geteuid(), geteuid());
  snprintf(group, sizeof group, "%u %u 1", getegid(), getegid());
  return (unshare(CLONE_NEWNS) == 0 ||
          (unshare(CLONE_NEWUSER | CLONE_NEWNS) == 0 &&
           write_proc("/proc/self/setgroups", "deny") && write_proc("/proc/self/uid_map", user) &&
           write_proc("/proc/self/gid_map", group))) &&
         mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL) == 0;
}

// Real readers stay with the system's pcscd. Call it in a mount namespace.
static bool hide_usb(void) {
  return access(USB_FOLDER, F_OK) != 0 || mount("tmpfs", USB_FOLDER, "tmpfs", 0, NULL) == 0;
}

// Shows the folder to this process alone as pcscd's own.
static bool use_socket_folder(const char *folder, error_text *error) {
  char resolved[PATH_MAX];
  char socket_path[PATH_MAX + sizeof SOCKET_NAME];
  if ((mkdir(folder, S_IRWXU) != 0 && errno != EEXIST) || realpath(folder, resolved) == NULL) {
    return error_set(error, "%s: %s", folder, strerror(errno));
  }
  snprintf(socket_path, sizeof socket_path, "%s" SOCKET_NAME, resolved);
  if (!way_is_clear(resolved, "Stop it, or choose another folder.", error)) {
    return false;
  }
  if (!enter_mount_namespace() || chdir(resolved) != 0 ||
      mount("tmpfs", "/run", "tmpfs", 0, NULL) != 0 || mkdir(RUN_FOLDER, S_IRWXU) != 0 ||
      mount(".", RUN_FOLDER, NULL, MS_BIND, NULL) != 0) {
    return error_set(error, "cannot give pcscd the folder %s in a mount namespace: %s", folder,
                     strerror(errno));
  }
  hide_usb();
  fputs("export PCSCLITE_CSOCK_NAME=", stdout);
  markup_write_shell_word(stdout, socket_path);
  putchar('\n');
  fflush(stdout);
  return true;
}

static bool use_system_folder(error_text *error) {
  return way_is_clear(RUN_FOLDER,
                      "Give --socket-dir DIR to run beside it, or stop it "
                      "(systemctl stop pcscd.socket pcscd.service).",
                      error) &&
         (access(RUN_FOLDER, W_OK) == 0 || access("/run", W_OK) == 0 ||
          error_set(error, "only root may write " RUN_FOLDER "; give --socket-dir DIR"));
}

// From version 2 pcscd asks polkit, which admits only a desktop's own session: no ssh, container or
// CI job. That policy guards real cards, so it is lifted only where this pcscd can reach none.
static bool may_disable_polkit(const char *program) {
  char *log = formatted("/proc/%d/fd/%d", getpid(), memfd_create("help", MFD_CLOEXEC));
  char *words[] = {(char *)program, "--help", NULL};
  error_text ignored;
  tool_run(&(string_list){words, 2}, ".", log, &ignored);
  char *help = path_read(log);
  const bool has_polkit = help != NULL && strstr(help, "--disable-polkit") != NULL;
  free(help);
  free(log);
  return has_polkit && (access(USB_FOLDER, F_OK) != 0 || (enter_mount_namespace() && hide_usb()));
}

static void become_pcscd(const pcscd_options *options, error_text *error) {
  const int configuration = write_configuration(options, error);
  if (configuration < 0 ||
      !(options->socket_folder != NULL ? use_socket_folder(options->socket_folder, error)
                                       : use_system_folder(error))) {
    return;
  }
  char path[32];
  snprintf(path, sizeof path, "/proc/self/fd/%d", configuration);
  // The second is not on an ordinary user's PATH.
  static const char *const PROGRAMS[] = {"pcscd", "/usr/sbin/pcscd"};
  for (size_t i = 0; i < sizeof PROGRAMS / sizeof *PROGRAMS; i++) {
    string_list arguments = {0};
    string_list_add_words(&arguments, "pcscd --foreground --config");
    string_list_add(&arguments, path);
    string_list_add_words(&arguments, options->debug ? "--debug --apdu" : "");
    string_list_add_words(&arguments, may_disable_polkit(PROGRAMS[i]) ? "--disable-polkit" : "");
    execvp(PROGRAMS[i], arguments.items);
    string_list_free(&arguments);
  }
  error_set(error, "cannot start pcscd: %s. Is the package pcscd installed?", strerror(errno));
}

static int pcscd_main(int argc, char **argv) {
  pcscd_options options = {0};
  command_line line = {
      .usage = "pcscd --pty LINK [options]",
      .description = "Runs pcscd in the foreground, on a private configuration for that reader.",
      .groups = {{OPTIONS, &options}}};
  if (!options_parse(&line, argc, argv)) {
    return line.exit_status;
  }
  error_text error;
  error_set(&error, "pcscd needs --pty LINK");
  if (options.link != NULL) {
    become_pcscd(&options, &error);
  }
  return error_report(&error);
}

const command pcscd_command = {"pcscd", "run pcscd for a served reader", pcscd_main};
