// Opening the files of a description, and the plan for reading all of it.
#include "ssp/reader.h"

#include <math.h>
#include <unistd.h>

#include "base/file.h"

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

static void check_top(ssp_reader *in, const ssp_document *document) {
  const ssp_node *top = document->root;
  const char *version = ssp_attribute(top, "version");
  if (document->undeclared) {
    ssp_faults_add(in->faults, SSP_NAMESPACE, document->undeclared,
                   "the namespace prefix '%s' is not declared", document->undeclared_prefix);
  }
  if (!version || (strcmp(version, "1.0") != 0 && strcmp(version, "2.0") != 0)) {
    ssp_faults_add(in->faults, SSP_VERSION, top, "the version is '%s', but must be 1.0 or 2.0",
                   version ? version : "");
  }
  if (content_of(top) != SSP_MAPPING && !ssp_attribute(top, "name")) {
    ssp_faults_add(in->faults, SSP_ATTRIBUTE_EXPECTED, top, "<%s> lacks the attribute name",
                   top->name);
  }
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

static costep_status is_package(const char *path, bool *answer, costep_error *err) {
  *answer = path_is_folder(path);
  if (*answer) {
    return COSTEP_OK;
  }
  int fd = -1;
  char magic[2] = {0};
  TRY(file_open(path, &fd, err));
  *answer = pread(fd, magic, sizeof magic, 0) == sizeof magic && memcmp(magic, "PK", 2) == 0;
  close(fd);
  return COSTEP_OK;
}

static costep_status find_in_package(ssp_reader *in, const ssp_node *node, ssp_reference *file) {
  const char *member = file->fragment ? file->fragment : "SystemStructure.ssd";
  ssp_location archive = file->location;
  TRY(ssp_enter(in, node, archive, member, &file->location));
  if (file->location.path && (strchr(member, '/') || access(file->location.path, F_OK) != 0)) {
    ssp_faults_add(in->faults, SSP_FILE, node, "%s has no %s at its top", archive.shown, member);
    file->location.path = NULL;
  }
  return COSTEP_OK;
}

costep_status ssp_open(ssp_reader *in, const ssp_node *node, ssp_reference file, const char *wanted,
                       const ssp_node **top) {
  *top = NULL;
  bool is_packed = false;
  if (file.location.path && (!wanted || strcmp(wanted, top_names[SSP_STRUCTURE]) == 0)) {
    TRY(is_package(file.location.path, &is_packed, in->err));
  }
  TRY(is_packed ? find_in_package(in, node, &file) : COSTEP_OK);
  const ssp_document *document = NULL;
  TRY(file.location.path ? read_document(in, node, file.location, &document) : COSTEP_OK);
  if (!document) {
    return COSTEP_OK;
  }
  if (wanted ? ssp_node_is(document->root, wanted) : content_of(document->root) != SSP_NOTHING) {
    check_top(in, document);
    *top = document->root;
  } else {
    ssp_faults_add(in->faults, SSP_FILE, document->root, "found <%s> but wanted <%s>",
                   document->root->name, wanted ? wanted : top_names[SSP_STRUCTURE]);
  }
  return COSTEP_OK;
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
  TRY(ssp_open(&in, NULL, file, NULL, &system->top));
  costep_status status = read_content(&in);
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
