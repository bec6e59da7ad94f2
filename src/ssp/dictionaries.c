// Signal dictionaries. All references to one share its entries, which are connectors of its own.
#include "ssp/reader.h"

#define DICTIONARY_TYPE "application/x-ssp-signal-dictionary"

static costep_status read_entries(ssp_reader *in, ssp_element *dictionary) {
  const ssp_node *content = NULL;
  ssp_definitions definitions;
  if (ssp_attribute(dictionary->node, "type") && !ssp_has_type(dictionary->node, DICTIONARY_TYPE)) {
    return COSTEP_OK;  // The references tell enough to run.
  }
  TRY(ssp_find_content(in, dictionary, dictionary->node, DICTIONARY_TYPE, "SignalDictionary",
                       &content));
  TRY(ssp_read_definitions(in, content, &definitions));
  dictionary->lists_entries = content != NULL;
  SSP_EACH(node, content, "DictionaryEntry") {
    ssp_connector like = {
        .name = ssp_require(in->faults, node, "name"), .node = node, .kind = SSP_INOUT};
    if (like.name && ssp_is_new_connector(in, dictionary, node, like.name)) {
      ssp_read_type(in, node, &definitions, &like.type);
      TRY(ssp_add_connector(in, dictionary, like, &(ssp_connector *){NULL}));
    }
  }
  return COSTEP_OK;
}

costep_status ssp_read_dictionaries(ssp_reader *in, ssp_level *level) {
  SSP_EACH(node, ssp_child(level->node, "SignalDictionaries"), "SignalDictionary") {
    const char *name = ssp_require(in->faults, node, "name");
    if (!name) {
      continue;
    }
    if (name_index_get(&level->dictionary_index, name) != NAME_NOT_FOUND) {
      ssp_faults_add(in->faults, SSP_NAME_REPEATED, node,
                     "the signal dictionary '%s' is defined twice", name);
    }
    ssp_element *added = NULL;
    TRY(ssp_add_element(in, level->element, name, node, &added));
    if (!ARENA_APPEND(in->memory, level->dictionaries, level->dictionary_count, added) ||
        !name_index_put(&level->dictionary_index, in->memory, name, level->dictionary_count - 1)) {
      return costep_fail_memory(in->err);
    }
    TRY(read_entries(in, added));
  }
  return COSTEP_OK;
}

static ssp_element *find_dictionary(const ssp_level *level, const char *name) {
  for (; level; level = level->outer) {
    size_t index = name_index_get(&level->dictionary_index, name);
    if (index != NAME_NOT_FOUND) {
      return level->dictionaries[index];
    }
  }
  return NULL;
}

// The meaning of an entry that is not listed is clear, so it is made up.
static costep_status find_entry(ssp_reader *in, ssp_element *dictionary, ssp_connector *own) {
  own->entry = ssp_find_connector(dictionary, own->name);
  if (own->entry) {
    return COSTEP_OK;
  }
  if (dictionary->lists_entries) {
    ssp_faults_add(in->faults, SSP_DICTIONARY_ENTRY, own->node,
                   "the signal dictionary '%s' has no entry '%s'", dictionary->name, own->name);
  }
  ssp_connector like = {.name = own->name, .node = own->node, .kind = SSP_INOUT, .type = own->type};
  return ssp_add_connector(in, dictionary, like, &own->entry);
}

costep_status ssp_read_dictionary_reference(ssp_reader *in, const ssp_level *level,
                                            ssp_element *element) {
  TRY(ssp_read_connectors(in, element, element->node, level->definitions));
  const char *name = ssp_require(in->faults, element->node, "dictionary");
  ssp_element *dictionary = name ? find_dictionary(level, name) : NULL;
  if (name && !dictionary) {
    ssp_faults_add(in->faults, SSP_DICTIONARY, element->node,
                   "'%s' refers to the signal dictionary '%s', which no system around it has",
                   element->name, name);
  }
  for (size_t i = 0; dictionary && i < element->connector_count; i++) {
    TRY(find_entry(in, dictionary, element->connectors[i]));
  }
  return COSTEP_OK;
}

// A connector like `own`, which the connection feeds as a whole. NULL when memory runs out.
static ssp_connector *add_halt(arena *memory, const ssp_connector *own, ssp_connection feed) {
  ssp_connector *halt = feed.to = arena_copy(memory, own, sizeof *own);
  feed.to_index = SSP_WHOLE;
  return halt && ARENA_APPEND(memory, halt->feeds, halt->feed_count, feed) ? halt : NULL;
}

// A reference's connector only stands for its entry, but the value passes through its unit.
costep_status ssp_lead_to_entries(ssp_reader *in, ssp_connection *written) {
  ssp_transformation plain = {.node = written->transformation.node, .factor = 1};
  ssp_connector *from = written->from;
  ssp_connector *to = written->to;
  if (from->entry) {
    ssp_connection out = {.from = from->entry, .from_index = SSP_WHOLE, .transformation = plain};
    written->from = from->type.unit.name ? add_halt(in->memory, from, out) : from->entry;
  }
  if (written->from && to->entry && to->type.unit.name) {
    *written = (ssp_connection){add_halt(in->memory, to, *written), to, SSP_WHOLE,
                                written->to_index, plain};
  }
  written->to = to->entry ? to->entry : to;
  return written->from ? COSTEP_OK : costep_fail_memory(in->err);
}
