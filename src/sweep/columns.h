// The columns that a plan may have, and one run as the list of what its row says.
#ifndef COSTEP_SWEEP_COLUMNS_H
#define COSTEP_SWEEP_COLUMNS_H

#include "base/arena.h"

// The numbers go into the fingerprints of stored runs, so new ones are added at the end.
typedef enum plan_key {
  KEY_NAME,
  KEY_NOTE,
  KEY_MODEL,
  KEY_INPUT,
  KEY_SET,
  KEY_LIBRARY,
  KEY_SOURCE,
  KEY_CONNECT,
  KEY_MODEL_STEP,
  KEY_RECORD,
  KEY_RESULT,
  KEY_START,
  KEY_STOP,
  KEY_STEP,
  KEY_SCAN,
  KEY_HOLD,
  KEY_INTERFACE,
  KEY_SOLVER,
  KEY_SOLVER_TOLERANCE,
  KEY_TYPE,
  KEY_ISOLATE,
  KEY_TIMEOUT,
  KEY_REFERENCE,
  KEY_ATOL,
  KEY_RTOL,
  KEY_TIME_TOL,
  KEY_IGNORE,
  KEY_COUNT,
} plan_key;

typedef enum cell_form {
  FORM_LABEL,  // Taken as it stands.
  FORM_WORD,
  FORM_CHOICE,
  FORM_PATH,
  FORM_VALUE,  // A number or anything else. From here on, a cell may be a range.
  FORM_NUMBER,
  FORM_TOLERANCE,
  FORM_POSITIVE,
} cell_form;

typedef enum subject_use { SUBJECT_NONE, SUBJECT_OPTIONAL, SUBJECT_NEEDED } subject_use;

typedef struct key_rule {
  const char *word;
  const char *synonym;
  cell_form form;
  bool is_list;         // It may come several times: in columns, or in a cell with " + " between.
  subject_use subject;  // What follows a colon in the heading, as in "input:PORT".
  const char *choices;  // With spaces between them.
} key_rule;

extern const key_rule key_rules[KEY_COUNT];

// The key that a heading starts with, and in `*subject` what follows its colon, or "". Any other
// heading is the subject of KEY_SET.
plan_key key_of_heading(const char *heading, const char **subject);

// The position of the text among the key's choices, counted from 1, or 0. Case does not matter.
int key_choice(plan_key key, const char *text);

typedef struct entry {
  plan_key key;
  const char *subject;  // Empty if it has none.
  const char *text;     // Numbers are plain, and paths start from the plan's folder.
} entry;

typedef struct sweep_run {
  const char *name;
  const char *fingerprint;  // Of all that its result depends on.
  entry *entries;
  size_t entry_count;
} sweep_run;

// The first entry with the key: NULL, false or 0 if there is none.
const char *run_text(const sweep_run *run, plan_key key);
bool run_number(const sweep_run *run, plan_key key, double *number);
int run_choice(const sweep_run *run, plan_key key);
bool run_flag(const sweep_run *run, plan_key key);

#endif
