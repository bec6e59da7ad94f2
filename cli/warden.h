// A process that waits for this one to die, even by SIGKILL, and then tidies up after it: it ends
// the processes that models started, and removes the temporary folder.
#ifndef COSTEP_CLI_WARDEN_H
#define COSTEP_CLI_WARDEN_H

// Before any thread is started. If no process can be made, there is no warden.
void warden_start(const char *folder);

// Has it tidy up now, and waits for that. A signal handler may call this.
void warden_tidy_up(void);

// Ends it, with nothing done.
void warden_dismiss(void);

#endif
