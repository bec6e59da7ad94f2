// The sources that the user puts in place of those in the description.
#include "ssp/reader.h"

const char *ssp_find_replacement(ssp_reader *in, const char *name) {
  const char *path = NULL;
  size_t length = strlen(name);
  for (size_t i = 0; i < in->options.sources.count; i++) {
    const char *pair = in->options.sources.items[i];
    if (strncmp(pair, name, length) == 0 && pair[length] == '=') {
      in->is_replacement_used[i] = true;
      path = pair + length + 1;
    }
  }
  return path;
}

static costep_status refuse_replacement(const ssp_system *system, const char *pair,
                                        costep_error *err) {
  error_set(err, COSTEP_USAGE, "%s has no component '%.*s' whose source could be replaced",
            system->top->document->location.shown, (int)strcspn(pair, "="), pair);
  for (size_t i = 0, shown = 0; i < system->element_count; i++) {
    if (ssp_node_is(system->elements[i]->node, "Component")) {
      error_append(err, "%s '%s'", shown++ ? "," : ", only", system->elements[i]->name);
    }
  }
  return COSTEP_USAGE;
}

costep_status ssp_check_replacements(const ssp_reader *in) {
  for (size_t i = 0; i < in->options.sources.count; i++) {
    if (!in->is_replacement_used[i]) {
      return refuse_replacement(in->system, in->options.sources.items[i], in->err);
    }
  }
  return COSTEP_OK;
}
