#include "export/compiler.h"

#include "base/file.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LONGEST_QUOTE = 1500 };

// Splits the command at spaces, and appends the arguments and NULL.
static char **command_words(const char *command, costep_strings arguments, arena *memory) {
  char *text = arena_string(memory, command);
  char **words = ARENA_NEW(memory, char *, strlen(command) + arguments.count + 1);
  if (!text || !words) {
    return NULL;
  }
  size_t count = 0;
  for (char *word; (word = strtok_r(text, " \t", &text));) {
    words[count++] = word;
  }
  for (size_t i = 0; i < arguments.count; i++) {
    words[count++] = (char *)arguments.items[i];
  }
  return words;
}

// Returns an errno.
static int spawn(char **words, const char *log, pid_t *child) {
  posix_spawn_file_actions_t files;
  int fault = posix_spawn_file_actions_init(&files);
  if (fault) {
    return fault;
  }
  fault = posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  fault = fault ? fault
                : posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, log, O_WRONLY | O_CREAT,
                                                   0600);
  fault = fault ? fault : posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
  fault = fault ? fault : posix_spawnp(child, *words, &files, NULL, words, environ);
  posix_spawn_file_actions_destroy(&files);
  return fault;
}

// What does not exist of the file is left as it was.
static costep_status read_start(const char *path, void *to, size_t size, costep_error *err) {
  int fd;
  TRY(file_open(path, &fd, err));
  costep_status status = file_read(fd, path, to, size, &size, err);
  close(fd);
  return status;
}

costep_status compiler_run(const char *command, costep_strings arguments, const char *log,
                           arena *memory, costep_error *err) {
  command = command ? command : getenv("CC");
  command = command && command[strspn(command, " \t")] ? command : "cc";
  char **words = command_words(command, arguments, memory);
  TRY(words ? COSTEP_OK : costep_fail_memory(err));
  pid_t child = 0;
  errno = spawn(words, log, &child);
  TRY(errno == ENOMEM ? costep_fail_memory(err) : COSTEP_OK);
  if (errno) {
    error_set_errno(err, "an FMU needs a C compiler, but '%s' cannot be run", *words);
    error_append(err, "; install gcc or clang, or name one in the variable CC");
    return COSTEP_IO;
  }
  int ending = 0;
  while (waitpid(child, &ending, 0) < 0 && errno == EINTR) {
  }
  if (ending == 0) {
    return COSTEP_OK;
  }
  char quote[LONGEST_QUOTE] = {0};
  (void)read_start(log, quote, sizeof quote - 1, NULL);
  return costep_fail(err, COSTEP_IO, "the C compiler '%s' has failed%s%s", command,
                     *quote ? ":\n" : "", quote);
}

costep_status compiler_find_platform(const char *library, int fmi, const char **platform,
                                     costep_error *err) {
  static const struct {
    uint16_t machine;
    const char *name;
  } platforms[] = {{EM_X86_64, "x86_64-linux"}, {EM_AARCH64, "aarch64-linux"},
                   {EM_386, "x86-linux"},       {EM_ARM, "aarch32-linux"},
                   {EM_RISCV, "riscv64-linux"}, {EM_PPC64, "ppc64-linux"}};
  Elf32_Ehdr head = {0};
  bool is_elf = read_start(library, &head, sizeof head, NULL) == COSTEP_OK &&
                memcmp(head.e_ident, ELFMAG, SELFMAG) == 0;
  for (size_t i = 0; is_elf && i < sizeof platforms / sizeof *platforms; i++) {
    if (platforms[i].machine == head.e_machine) {
      const char *older = head.e_ident[EI_CLASS] == ELFCLASS64 ? "linux64" : "linux32";
      *platform = fmi == 2 ? older : platforms[i].name;
      return COSTEP_OK;
    }
  }
  return costep_fail(err, COSTEP_UNSUPPORTED,
                     "the C compiler has made no Linux library for a processor that FMI names");
}
