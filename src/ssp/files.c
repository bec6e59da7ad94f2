// Opening the files of a description, and the plan for reading all of it.
#include "ssp/reader.h"

#include <math.h>
#include <unistd.h>

#include "base/file.h"
#include "ssp/conformance.h"

static const char *const top_names[] = {[SSP_STRUCTURE] = "SystemStructureDescription",
                                        [SSP_VALUES] = "ParameterSet",
                                        [SSP_MAPPING] = "ParameterMapping"};

static ssp_content content_of(const ssp_node *top) {
  for (ssp_content content = SSP_STRUCTURE; content <= SSP_MAPPING; content++) {
    if (ssp_node_is(top, top_names[content])) {
      return content;
    }
  }
  return SSP_NOTHING;
}

static costep_status read_document(ssp_reader *in, const ssp_node *node, ssp_location location,
                                   const ssp_document **document) {
  size_t known = name_index_get(&in->document_index, location.path);
  if (known != NAME_NOT_FOUND) {
    *document = in->documents[known];
    return COSTEP_OK;
  }
  costep_error reason;
  costep_status status = ssp_document_read(in->memory, location, document, &reason);
  if (is_damage(status) || (status == COSTEP_IO && node)) {
    ssp_faults_add(in->faults, SSP_FILE, node, "%s", reason.message);
  } else if (status != COSTEP_OK) {
    return costep_fail(in->err, status, "%s", reason.message);
  }
  return ARENA_APPEND(in->memory, in->documents, in->document_count, *document) &&
                 name_index_put(&in->document_index, in->memory, location.path,
                                in->document_count - 1)
             ? COSTEP_OK
             : costep_fail_memory(in->err);
}

static costep_status find_in_package(ssp_reader *in, const ssp_node *node, ssp_reference *file) {
  const char *member = file->fragment ? file->fragment : "SystemStructure.ssd";
  ssp_location archive = file->location;
  TRY(ssp_enter(in, node, archive, member, &file->location));
  if (file->location.path && (strchr(member, '/') || access(file->location.path, F_OK) != 0)) {
    ssp_faults_add(in->faults, SSP_FILE, node, "%s has no %s at its top", archive.shown, member);
    file->location.path = NULL;
  }
  ssp_package *package = file->location.package;
  if (!package || !package->is_temporary || package->is_checked) {
    return COSTEP_OK;
  }
  package->is_checked = true;
  return ssp_check_archive(in->faults, node, archive, in->err);
}

costep_status ssp_open(ssp_reader *in, const ssp_node *node, ssp_reference file, const char *wanted,
                       const ssp_node **top) {
  *top = NULL;
  bool is_packed = false;
  if (file.location.path && (!wanted || strcmp(wanted, top_names[SSP_STRUCTURE]) == 0)) {
    TRY(ssp_is_package(file.location.path, &is_packed, in->err));
  }
  TRY(is_packed ? find_in_package(in, node, &file) : COSTEP_OK);
  const ssp_document *document = NULL;
  TRY(file.location.path ? read_document(in, node, file.location, &document) : COSTEP_OK);
  if (!document) {
    return COSTEP_OK;
  }
  TRY(ssp_reader_spend(in, document->root->effort));
  if (wanted ? ssp_node_is(document->root, wanted) : content_of(document->root) != SSP_NOTHING) {
    ssp_check_document(in->faults, document);
    *top = document->root;
  } else {
    ssp_faults_add(in->faults, SSP_FILE, document->root, "found <%s> but wanted <%s>",
                   document->root->name, wanted ? wanted : top_names[SSP_STRUCTURE]);
  }
  return COSTEP_OK;
}

// With sourceBase="component", it starts inside an FMU or a package, and beside any other file.
static costep_status find_base(ssp_reader *in, const ssp_element *owner, const ssp_node *node,
                               ssp_location *base) {
  static const char *const bases[] = {"SSD", "component"};
  const char *source = ssp_attribute(owner->node, "source");
  bool has_file = owner->is_replaced || (source && *source && *source != '#');
  bool is_packed = false;
  *base = node->document->location;
  if (ssp_read_word(in->faults, node, "sourceBase", bases, COUNT_OF(bases), 0) == 1 && has_file) {
    *base = owner->location;
    TRY(base->path ? ssp_is_package(base->path, &is_packed, in->err) : COSTEP_OK);
  }
  return is_packed ? ssp_enter(in, node, owner->location, "", base) : COSTEP_OK;
}

costep_status ssp_find_content(ssp_reader *in, const ssp_element *owner, const ssp_node *node,
                               const char *type, const char *top_name, const ssp_node **content) {
  const char *given_type = ssp_attribute(node, "type");
  const char *source = ssp_attribute(node, "source");
  if (given_type && !ssp_has_type(node, type)) {
    ssp_faults_add(in->faults, SSP_UNSUPPORTED, node, "found the type '%s', but costep reads %s",
                   given_type, type);
    return COSTEP_OK;
  }
  const ssp_node *wrapper = ssp_child(node, "ParameterValues");
  *content = ssp_child(wrapper ? wrapper : node, top_name);
  if (!source || !*source) {
    if (!*content) {
      ssp_faults_add(in->faults, SSP_CONTENT_EXPECTED, node,
                     "<%s> has neither a source nor a <%s> inside it", node->name, top_name);
    }
    return COSTEP_OK;
  }
  if (*content) {
    ssp_faults_add(in->faults, SSP_ATTRIBUTE_CONFLICT, node,
                   "<%s> has a source, so the <%s> inside it is not used", node->name, top_name);
  }
  ssp_location base;
  ssp_reference file = {0};
  TRY(find_base(in, owner, node, &base));
  TRY(base.path ? ssp_locate(in, node, base, NULL, &file) : COSTEP_OK);
  return ssp_open(in, node, file, top_name, content);
}

static costep_status read_structure(ssp_reader *in) {
  in->is_replacement_used = ARENA_NEW(in->memory, bool, in->options.sources.count);
  if (!in->is_replacement_used) {
    return costep_fail_memory(in->err);
  }
  ssp_read_experiment(in);
  TRY(ssp_read_root(in));
  TRY(ssp_check_replacements(in));
  TRY(ssp_find_wires(in));
  return ssp_fold_triples(in);
}

static costep_status read_content(ssp_reader *in) {
  ssp_system *system = in->system;
  system->content = system->top ? content_of(system->top) : SSP_NOTHING;
  switch (system->content) {
  case SSP_STRUCTURE:
    return read_structure(in);
  case SSP_VALUES:
    return ssp_read_parameter_set(in, system->top, "");
  case SSP_MAPPING:
    return ssp_read_mapping(in, system->top);
  default:
    return COSTEP_OK;
  }
}

costep_status ssp_read(ssp_system *system, const char *path, const ssp_options *options,
                       costep_error *err) {
  *system = (ssp_system){.start_s = NAN, .stop_s = NAN, .step_s = NAN};
  ssp_reader in = {.system = system,
                   .memory = &system->memory,
                   .faults = &system->faults,
                   .options = *options,
                   .err = err};
  ssp_reference file;
  TRY(ssp_locate_path(&in, path, &file));
  costep_status status = ssp_open(&in, NULL, file, NULL, &system->top);
  status = status == COSTEP_OK ? read_content(&in) : status;
  return status == COSTEP_LIMIT ? costep_fail_within(err, status, "%s", path) : status;
}

void ssp_close(ssp_system *system) {
  for (size_t i = 0; i < system->package_count; i++) {
    if (system->packages[i]->is_temporary) {
      folder_remove(system->packages[i]->folder);
    }
  }
  arena_free(&system->faults.memory);
  arena_free(&system->memory);
  *system = (ssp_system){0};
}
