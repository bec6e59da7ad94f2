#include "ssp/attributes.h"

#include <math.h>

#include "base/ascii.h"
#include "base/number.h"
#include "fmi/xml.h"

const char *ssp_require(ssp_faults *faults, const ssp_node *node, const char *name) {
  const char *text = ssp_attribute(node, name);
  if (!text && node && faults) {
    ssp_faults_add(faults, SSP_ATTRIBUTE_MISSING, node, "<%s> lacks the attribute %s", node->name,
                   name);
  }
  return text;
}

void ssp_refuse_attribute(ssp_faults *faults, const ssp_node *node, const char *name,
                          const char *wanted) {
  if (faults) {
    ssp_faults_add(faults, SSP_ATTRIBUTE_VALUE, node, "<%s> has %s=\"%.80s\" but needs %s",
                   node->name, name, ssp_attribute(node, name), wanted);
  }
}

// XML Schema allows spaces around a number.
static const char *trimmed(const ssp_node *node, const char *name, size_t *length) {
  const char *text = ssp_attribute(node, name);
  costep_bytes word = xml_trimmed(text);
  *length = word.size;
  return text ? (const char *)word.data : NULL;
}

bool ssp_read_real(ssp_faults *faults, const ssp_node *node, const char *name, double *result) {
  size_t length = 0;
  const char *text = trimmed(node, name, &length);
  double number = *result;
  if (text && !(number_parse_double(text, length, &number) && isfinite(number))) {
    ssp_refuse_attribute(faults, node, name, "a number");
    return false;
  }
  *result = number;
  return true;
}

bool ssp_read_integer(ssp_faults *faults, const ssp_node *node, const char *name, int64_t *result) {
  size_t length = 0;
  const char *text = trimmed(node, name, &length);
  int64_t number = *result;
  if (text && !number_parse_signed(text, length, &number)) {
    ssp_refuse_attribute(faults, node, name, "an integer");
    return false;
  }
  *result = number;
  return true;
}

size_t ssp_read_word(ssp_faults *faults, const ssp_node *node, const char *name,
                     const char *const *words, size_t word_count, size_t otherwise) {
  size_t length = 0;
  const char *text = trimmed(node, name, &length);
  if (!text) {
    return otherwise;
  }
  for (size_t i = 0; i < word_count; i++) {
    if (strlen(words[i]) == length && memcmp(words[i], text, length) == 0) {
      return i;
    }
  }
  costep_error wanted = {0};
  for (size_t i = 0; i < word_count; i++) {
    error_append(&wanted, "%s %s", i ? "," : "one of", words[i]);
  }
  ssp_refuse_attribute(faults, node, name, wanted.message);
  return otherwise;
}

bool ssp_read_boolean(ssp_faults *faults, const ssp_node *node, const char *name, bool *result) {
  static const char *const words[] = {"false", "true", "0", "1"};
  size_t found = ssp_read_word(faults, node, name, words, COUNT_OF(words), SIZE_MAX);
  *result = found == SIZE_MAX ? *result : found % 2;
  return found != SIZE_MAX || !ssp_attribute(node, name);
}

bool ssp_has_type(const ssp_node *node, const char *beginning) {
  const char *type = ssp_attribute(node, "type");
  return type && ascii_starts_with(type, beginning);
}

costep_status ssp_split_list(arena *memory, const char *list, const char ***words, size_t *count,
                             costep_error *err) {
  for (costep_bytes item; (item = xml_next_item(&list)).size > 0;) {
    const char *word = arena_copy(memory, item.data, item.size);
    TRY(word && ARENA_APPEND(memory, *words, *count, word) ? ssp_check_memory(memory, err)
                                                           : costep_fail_memory(err));
  }
  return COSTEP_OK;
}
