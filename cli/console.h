// Standard error: warnings, errors and progress. Also Ctrl-C, which the observer passes on.
#ifndef COSTEP_CLI_CONSOLE_H
#define COSTEP_CLI_CONSOLE_H

#include <costep/base.h>

// Prints what the library logs, shows progress on a terminal, and stops the work after Ctrl-C.
// From the first call on, Ctrl-C no longer ends the process at once.
const costep_observer *console_observer(void);

// Takes the progress line off the terminal. Call it before printing a result.
void console_clear_progress(void);

// Prints the error if `status` is a failure, and returns the exit status that goes with it.
int console_finish(costep_status status, const costep_error *err);

// Prints one line, with control characters spelled out.
__attribute__((format(printf, 1, 2))) void console_note(const char *format, ...);

// Prints the complaint, and returns EXIT_BAD_INPUT.
__attribute__((format(printf, 1, 2))) int console_usage(const char *format, ...);

// What a second Ctrl-C calls before it ends the process. It runs in a signal handler.
void console_on_forced_exit(void (*tidy_up)(void));

#endif
