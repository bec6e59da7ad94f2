// Makes one chosen allocation or write fail, in costep or in a library that it uses.
#ifndef COSTEP_TESTS_SABOTAGE_H
#define COSTEP_TESTS_SABOTAGE_H

#include <stdbool.h>
#include <stddef.h>

typedef enum call_kind { ALLOCATION, WRITE, CALL_KINDS } call_kind;

// From here to sabotage_end, calls of that kind are counted from 1, and number `turn` fails. With a
// turn of 0 none fails, and each has its call stack noted.
void sabotage_begin(call_kind kind, long turn);

// Returns the number of calls.
long sabotage_end(void);

// The file name of the program or library whose call failed.
const char *sabotage_victim(void);

// Whether that turn was the first, second or last call with its stack.
bool sabotage_is_typical(long turn);

#endif
