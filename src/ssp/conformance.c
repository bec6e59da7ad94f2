#include "ssp/conformance.h"

#include "base/bytes.h"
#include "fmi/archive.h"

// SSP 2.0, "SystemStructureDescription": a file of version 1.0 must conform fully to SSP 1.0.
static const char *novelty_of(const ssp_node *node) {
  static const char *const elements[] = {
      "Float64", "Float32", "Int8",  "UInt8", "Int16",    "UInt16",    "Int32",    "UInt32",
      "Int64",   "UInt64",  "Clock", "Value", "MetaData", "Dimension", "Signature"};
  static const char *const attributes[] = {"startIndices", "endIndices"};
  static const char *const kinds[] = {"structuralParameter", "constant", "local", "unspecified"};
  const char *kind = ssp_node_is(node, "Connector") ? ssp_attribute(node, "kind") : NULL;
  for (size_t i = 0; i < COUNT_OF(attributes); i++) {
    if (ssp_attribute(node, attributes[i])) {
      return attributes[i];
    }
  }
  return name_matches_any(elements, COUNT_OF(elements), node->name) ? node->name
         : kind && name_matches_any(kinds, COUNT_OF(kinds), kind)   ? kind
                                                                    : NULL;
}

// Annotations hold what they like, and an inline file has a version of its own.
static const ssp_node *find_novelty(const ssp_node *parent) {
  const ssp_node *found = NULL;
  for (const ssp_node *node = parent->first_child; node && !found; node = node->next) {
    if (!ssp_node_is(node, "Annotations") && !ssp_attribute(node, "version")) {
      found = novelty_of(node) ? node : find_novelty(node);
    }
  }
  return found;
}

static void check_version(ssp_faults *faults, const ssp_node *top) {
  const char *version = ssp_attribute(top, "version");
  version = version ? version : "";
  const ssp_node *novelty = strcmp(version, "1.0") == 0 ? find_novelty(top) : NULL;
  if (novelty) {
    ssp_faults_add(faults, SSP_VERSION, novelty, "the version is 1.0, but '%s' came with 2.0",
                   novelty_of(novelty));
  } else if (strcmp(version, "1.0") != 0 && strcmp(version, "2.0") != 0) {
    ssp_faults_add(faults, SSP_VERSION, top, "the version is '%s', but must be 1.0 or 2.0",
                   version);
  }
}

void ssp_check_document(ssp_faults *faults, const ssp_document *document) {
  const ssp_node *top = document->root;
  if (document->undeclared) {
    ssp_faults_add(faults, SSP_NAMESPACE, document->undeclared,
                   "the namespace prefix '%s' is not declared", document->undeclared_prefix);
  }
  check_version(faults, top);
  bool needs_name =
      ssp_node_is(top, "SystemStructureDescription") || ssp_node_is(top, "ParameterSet");
  if (needs_name && !ssp_attribute(top, "name")) {
    ssp_faults_add(faults, SSP_ATTRIBUTE_EXPECTED, top, "<%s> lacks the attribute name", top->name);
  }
}

// SSP, "System Structure Package".
static void check_members(ssp_faults *faults, const ssp_node *node, const char *shown,
                          archive_listing listing) {
  bool has_documentation = false;
  bool has_index = false;
  for (size_t i = 0; i < listing.count; i++) {
    const archive_member *each = &listing.members[i];
    const char *name = each->written_name;
    has_documentation |= !each->is_folder && string_starts_with(name, "documentation/");
    has_index |= strcmp(name, "documentation/index.html") == 0;
    if (!each->has_usual_method) {
      ssp_faults_add(faults, SSP_PACKAGE, node, "%s: '%s' is neither stored nor deflated", shown,
                     name);
    } else if (each->needs_newer_zip) {
      ssp_faults_add(faults, SSP_PACKAGE, node, "%s: '%s' needs a version of zip after 2.0", shown,
                     name);
    }
    if (!each->is_folder && (strchr(name, '\\') || string_starts_with(name, "./"))) {
      ssp_faults_add(faults, SSP_PACKAGE, node,
                     "%s: '%s' must be named without backslashes or './'", shown, name);
    }
  }
  if (has_documentation && !has_index) {
    ssp_faults_add(faults, SSP_PACKAGE, node, "%s: its documentation lacks index.html", shown);
  }
}

costep_status ssp_check_archive(ssp_faults *faults, const ssp_node *node, ssp_location archive,
                                costep_error *err) {
  arena memory = {0};
  archive_listing listing = {0};
  costep_status status = archive_list(archive.path, &memory, &listing, err);
  if (status == COSTEP_OK) {
    check_members(faults, node, archive.shown, listing);
  }
  arena_free(&memory);
  return status;
}
