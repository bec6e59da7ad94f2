#include "base/thread.h"

#include <sched.h>
#include <signal.h>

#include "base/bytes.h"

costep_status thread_start(pthread_t *thread, void *(*run)(void *), void *context,
                           costep_error *err) {
  static const int own_signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGPIPE};
  sigset_t blocked;
  sigset_t before;
  sigfillset(&blocked);
  for (size_t i = 0; i < COUNT_OF(own_signals); i++) {
    sigdelset(&blocked, own_signals[i]);
  }
  pthread_sigmask(SIG_BLOCK, &blocked, &before);
  int result = pthread_create(thread, NULL, run, context);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return result == 0 ? COSTEP_OK
                     : costep_fail(err, COSTEP_NO_MEMORY,
                                   "cannot start a thread: out of memory or processes");
}

size_t processor_count(void) {
  cpu_set_t allowed;
  return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (size_t)CPU_COUNT(&allowed) : 1;
}
