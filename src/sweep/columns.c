#include "sweep/columns.h"

#include "base/ascii.h"
#include "base/number.h"

// Each word for no is followed by its yes.
#define FLAG_WORDS "0 1 no yes false true off on falsch wahr"

const key_rule key_rules[KEY_COUNT] = {
    [KEY_NAME] = {"name", .form = FORM_LABEL},
    [KEY_NOTE] = {"note", "comment", FORM_LABEL, .is_list = true},
    [KEY_MODEL] = {"model", "models", FORM_PATH, .is_list = true},
    [KEY_INPUT] = {"input", "inputs", FORM_PATH, .is_list = true, SUBJECT_OPTIONAL},
    [KEY_SET] = {"set", .form = FORM_VALUE, .subject = SUBJECT_NEEDED},
    [KEY_LIBRARY] = {"library", .form = FORM_PATH, .is_list = true},
    [KEY_SOURCE] = {"source", .form = FORM_PATH, .subject = SUBJECT_NEEDED},
    [KEY_CONNECT] = {"connect", .form = FORM_WORD, .subject = SUBJECT_NEEDED},
    [KEY_MODEL_STEP] = {"model-step", .form = FORM_POSITIVE, .subject = SUBJECT_NEEDED},
    [KEY_RECORD] = {"record", .form = FORM_WORD, .is_list = true},
    [KEY_RESULT] = {"result", "format", FORM_CHOICE, .is_list = true,
                    .choices = "csv mcap osi txth html"},
    [KEY_START] = {"start", .form = FORM_NUMBER},
    [KEY_STOP] = {"stop", .form = FORM_NUMBER},
    [KEY_STEP] = {"step", .form = FORM_POSITIVE},
    [KEY_SCAN] = {"scan", .form = FORM_CHOICE, .choices = FLAG_WORDS},
    [KEY_HOLD] = {"hold", .form = FORM_CHOICE, .choices = FLAG_WORDS},
    [KEY_INTERFACE] = {"interface", .form = FORM_CHOICE, .choices = "cs me"},
    [KEY_SOLVER] = {"solver", .form = FORM_CHOICE, .choices = "cvode euler"},
    [KEY_SOLVER_TOLERANCE] = {"solver-tolerance", .form = FORM_POSITIVE},
    [KEY_TYPE] = {"type", .form = FORM_WORD},
    [KEY_ISOLATE] = {"isolate", .form = FORM_CHOICE, .choices = "auto always never"},
    [KEY_TIMEOUT] = {"timeout", .form = FORM_POSITIVE},
    [KEY_REFERENCE] = {"reference", .form = FORM_PATH},
    [KEY_ATOL] = {"atol", .form = FORM_TOLERANCE},
    [KEY_RTOL] = {"rtol", .form = FORM_TOLERANCE},
    [KEY_TIME_TOL] = {"time-tol", .form = FORM_TOLERANCE},
    [KEY_IGNORE] = {"ignore", .form = FORM_WORD, .is_list = true},
};

// What follows the word in the heading, or NULL. "Time tol" and "time_tol" are "time-tol" too.
static const char *after_word(const char *heading, const char *word) {
  for (; word && *word; heading++, word++) {
    if (*word == '-' ? !*heading || !strchr("-_ ", *heading) : ascii_lower(*heading) != *word) {
      return NULL;
    }
  }
  return word ? heading : NULL;
}

// heading = word [number, if it is a list] [":" subject]
static const char *subject_in(const char *heading, const char *word, const key_rule *rule) {
  const char *rest = after_word(heading, word);
  if (!rest) {
    return NULL;
  }
  rest += strspn(rest, rule->is_list ? " ._0123456789" : " ");
  if (*rest == ':' && rule->subject != SUBJECT_NONE) {
    return rest + 1 + strspn(rest + 1, " ");
  }
  return *rest == '\0' && rule->subject != SUBJECT_NEEDED ? rest : NULL;
}

plan_key key_of_heading(const char *heading, const char **subject) {
  for (plan_key key = 0; key < KEY_COUNT; key++) {
    const key_rule *rule = &key_rules[key];
    *subject = subject_in(heading, rule->word, rule);
    *subject = *subject ? *subject : subject_in(heading, rule->synonym, rule);
    if (*subject) {
      return key;
    }
  }
  *subject = heading;
  return KEY_SET;
}

int key_choice(plan_key key, const char *text) {
  const char *choice = key_rules[key].choices;
  for (int position = 1; *choice; position++) {
    size_t length = strcspn(choice, " ");
    if (strlen(text) == length && ascii_alike_up_to(text, choice, length)) {
      return position;
    }
    choice += length + (choice[length] == ' ');
  }
  return 0;
}

const char *run_text(const sweep_run *run, plan_key key) {
  for (size_t i = 0; i < run->entry_count; i++) {
    if (run->entries[i].key == key) {
      return run->entries[i].text;
    }
  }
  return NULL;
}

bool run_number(const sweep_run *run, plan_key key, double *number) {
  const char *text = run_text(run, key);
  return text && number_parse_double(text, strlen(text), number);
}

int run_choice(const sweep_run *run, plan_key key) {
  const char *text = run_text(run, key);
  return text ? key_choice(key, text) : 0;
}

bool run_flag(const sweep_run *run, plan_key key) {
  int position = run_choice(run, key);
  return position > 0 && position % 2 == 0;
}
