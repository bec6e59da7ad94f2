// Threads that work in the background.
#ifndef COSTEP_BASE_THREAD_H
#define COSTEP_BASE_THREAD_H

#include <pthread.h>

#include "base/error.h"

// The thread leaves signals to the caller's threads, except those that its own actions raise.
costep_status thread_start(pthread_t *thread, void *(*run)(void *), void *context,
                           costep_error *err);

// How many processors this process may use.
size_t processor_count(void);

#endif
