// A temporary folder that goes away however the process ends. A model that runs in this process can
// crash it or call exit, and then, as after SIGKILL, the library has no chance to tidy up.
#ifndef COSTEP_CLI_GUARD_H
#define COSTEP_CLI_GUARD_H

// Returns the folder, or NULL if none could be made.
const char *guard_begin(void);

// Removes it, once the library has emptied it.
void guard_end(void);

#endif
