// OSMP 1.6, "Basic conventions" and "Binary variables".
#include "osmp/check.h"

#include <math.h>

#include "fmi/xml.h"
#include "osi/top_level.h"
#include "osmp/mime.h"

typedef struct survey {
  fmi_checker *checker;
  osmp_notional *items;
  size_t count;
  name_index by_name;
} survey;

#define report(self, rule, notional, line, ...)                                                    \
  osmp_report((self)->checker, COSTEP_ERROR, rule, notional, line, __VA_ARGS__)

static const char *place_of_annotations(const survey *self) {
  return self->checker->description->version == 2
             ? "<Tool name=\"net.pmsf.osmp\">, with the namespace " OSMP_NAMESPACE
             : "<Annotation type=\"net.pmsf.osmp\">, with the namespace " OSMP_NAMESPACE;
}

static bool is_version(costep_bytes text) {
  char copy[40] = "";
  osi_version version;
  memcpy(copy, text.size > 0 ? (const char *)text.data : "",
         text.size < sizeof copy ? text.size : 0);
  return osi_version_parse(copy, &version);
}

static bool is_top_level(costep_bytes name) {
  for (size_t i = 0; i < OSI_TOP_LEVEL_COUNT; i++) {
    if (bytes_equal(name, bytes_of_string(osi_top_levels[i].name))) {
      return true;
    }
  }
  return false;
}

// One actual variable

static void check_part_name(survey *self, const osmp_notional *notional, const fmi_variable *part,
                            const char *role) {
  const char *rest =
      string_starts_with(part->name, notional->name) ? part->name + strlen(notional->name) : NULL;
  if (!rest || (role ? *rest != '.' || strcmp(rest + 1, role) != 0 : *rest != '\0')) {
    report(self, "osmp.binary.part_name", notional, part->line,
           "by its annotation, '%s' must be called '%s%s%s'", part->name, notional->name,
           role ? "." : "", role ? role : "");
  }
}

static void check_part_start(survey *self, const osmp_notional *notional, const fmi_variable *part,
                             bool is_whole) {
  costep_bytes start = xml_trimmed(part->start);
  bool is_empty = part->start && (is_whole ? start.size == 0
                                           : start.size > 0 && strspn((const char *)start.data,
                                                                      "+-0") == start.size);
  if (!is_empty && part->role != PORT_CALCULATED_PARAMETER) {
    report(self, "osmp.binary.start", notional, part->line, "'%s' must have %s", part->name,
           is_whole ? "an empty start value" : "the start value 0");
  }
}

static void check_agreement(survey *self, const osmp_notional *notional, const fmi_variable *part) {
  const fmi_variable *first = notional->first;
  if (part->role != first->role || part->variability != first->variability) {
    report(self, "osmp.binary.causality", notional, part->line, "'%s' is a %s %s, but '%s' a %s %s",
           part->name, fmi_variability_name(part->variability), fmi_causality_name(part),
           first->name, fmi_variability_name(first->variability), fmi_causality_name(first));
  }
  const char *wanted = osmp_mime_of(first);
  if (strcmp(osmp_mime_of(part), wanted) != 0) {
    report(self, "osmp.mime.differs", notional, part->line,
           "'%s' has the MIME type '%s', but '%s' has '%s'", part->name, osmp_mime_of(part),
           first->name, wanted);
  }
}

static void add_part(survey *self, osmp_notional *notional, const fmi_variable *part) {
  const char *role = part->binary->role ? part->binary->role : "";
  size_t leg = osmp_leg_of(role);
  bool is_whole = strcmp(role, "full") == 0 && self->checker->description->version == 3;
  if (!part->binary->is_in_its_place) {
    report(self, "osmp.annotation.place", notional, part->line,
           "the annotation of '%s' must be inside %s", part->name, place_of_annotations(self));
  }
  if (leg == LEG_COUNT && !is_whole) {
    report(self, "osmp.binary.role", notional, part->line,
           "'%s' has the role '%s', and not base.lo, base.hi, size or, in FMI 3, full", part->name,
           role);
    return;
  }
  const fmi_variable **slot = is_whole ? &notional->whole : &notional->legs[leg];
  if (*slot || notional->whole || (is_whole && notional->first != part)) {
    report(self, "osmp.binary.role", notional, part->line, "'%s' is one %s too many for %s",
           part->name, role, notional->name);
    return;
  }
  *slot = part;
  if (part->shape.type != (is_whole ? VALUE_BINARY : VALUE_INT32) || part->shape.is_array ||
      part->is_enumeration) {
    report(self, "osmp.binary.type", notional, part->line, "'%s' must be a single %s", part->name,
           is_whole ? "Binary" : "integer of 32 bits");
  }
  check_part_name(self, notional, part, is_whole ? NULL : role);
  check_part_start(self, notional, part, is_whole);
  check_agreement(self, notional, part);
}

static costep_status gather(survey *self, const fmi_variable *part, costep_error *err) {
  const char *name = part->binary->name;
  if (!name) {
    fmi_error(self->checker, "osmp.binary.name", part->line, "the annotation of '%s' has no name",
              part->name);
    return COSTEP_OK;
  }
  size_t index = name_index_get(&self->by_name, name);
  if (index >= self->count) {
    arena *memory = &self->checker->memory;
    index = self->count;
    if (!ARENA_APPEND(memory, self->items, self->count,
                      (osmp_notional){.name = name, .first = part}) ||
        !name_index_put(&self->by_name, memory, name, index)) {
      return costep_fail_memory(err);
    }
  }
  add_part(self, &self->items[index], part);
  return COSTEP_OK;
}

static void check_other_name(survey *self, const fmi_variable *variable, const char *name) {
  size_t index = name_index_get(&self->by_name, name);
  if (index < self->count && !variable->binary) {
    report(self, "osmp.binary.conflict", &self->items[index], variable->line,
           "'%s' is the name of a binary variable, so no other variable may have it", name);
  } else if (name == variable->name && !variable->binary && osmp_name_is_reserved(name)) {
    fmi_error(self->checker, "osmp.binary.annotation", variable->line,
              "'%s' lacks the annotation <osmp-binary-variable>", name);
  }
}

// One notional variable

static void check_mime(survey *self, const osmp_notional *notional) {
  size_t line = notional->first->line;
  const char *text = osmp_mime_of(notional->first);
  mime_type mime = mime_parse(text);
  if (mime.is_osi && !is_top_level(mime.type)) {
    report(self, "osmp.mime.type", notional, line,
           "the MIME type of %s must name one of OSI's top-level messages, as in type=SensorView: "
           "'%s'",
           notional->name, text);
  } else if (mime.is_osi && mime.version.size > 0 && !is_version(mime.version)) {
    report(self, "osmp.mime.version", notional, line,
           "the version in the MIME type of %s is not of the form x.y.z: '%s'", notional->name,
           text);
  } else if (mime.is_osi && mime.version.size == 0 &&
             xml_trimmed(self->checker->description->osi_version).size == 0) {
    report(self, "osmp.mime.version", notional, line,
           "neither the MIME type of %s nor osi-version gives the version of OSI", notional->name);
  }
  if (!mime_is_valid(text)) {
    report(self, "osmp.mime.syntax", notional, line, "'%s' of %s is not a valid MIME type", text,
           notional->name);
  }
}

static void check_notional(survey *self, const osmp_notional *notional) {
  size_t line = notional->first->line;
  if (!fmi_name_is_structured(notional->name)) {
    report(self, "osmp.binary.name", notional, line, "'%s' is not a structured name",
           notional->name);
  }
  bool is_triple = notional->first->shape.type != VALUE_BINARY;
  for (size_t leg = 0; is_triple && !notional->whole && leg < LEG_COUNT; leg++) {
    if (!notional->legs[leg]) {
      report(self, "osmp.binary.role", notional, line, "%s has no variable with the role %s",
             notional->name, osmp_leg_roles[leg]);
    }
  }
  if (is_triple && self->checker->description->version == 3) {
    fmi_warn(self->checker, "osmp.binary.integers", line,
             "%s is three integers; in FMI 3, OSMP recommends a Binary", notional->name);
  }
  check_mime(self, notional);
}

// The model

static void check_annotation(survey *self, bool carries_osi) {
  fmi_checker *checker = self->checker;
  const fmi_description *description = checker->description;
  size_t line = description->osmp_line;
  const char *osi = description->osi_version;
  if (!description->osmp_is_in_its_place) {
    fmi_error(checker, "osmp.annotation.place", line, "<osmp> must be inside %s",
              place_of_annotations(self));
  }
  const char *osmp = description->osmp_version ? description->osmp_version : "";
  if (!is_version(bytes_of_string(osmp))) {
    fmi_error(checker, "osmp.version", line, "<osmp> needs a version like 1.6.0, but has '%s'",
              osmp);
  }
  if (osi && !is_version(bytes_of_string(osi))) {
    fmi_error(checker, "osmp.osi_version.form", line,
              "osi-version is '%s', and not of the form x.y.z", osi);
  } else if (carries_osi != (osi != NULL)) {
    fmi_warn(checker, "osmp.osi_version.use", line, "osi-version should be %s",
             osi ? "left out, since no variable carries OSI" : "given, since variables carry OSI");
  }
}

static void check_model(survey *self) {
  fmi_checker *checker = self->checker;
  const fmi_description *description = checker->description;
  bool carries_osi = false;
  for (size_t i = 0; i < self->count; i++) {
    carries_osi |= mime_parse(osmp_mime_of(self->items[i].first)).is_osi;
  }
  if (description->osmp_line) {
    check_annotation(self, carries_osi);
  } else {
    fmi_error(checker, "osmp.annotation.missing", description->line,
              "has OSMP's variables, but not its annotation <osmp>");
  }
  if (!description->interfaces[FMI_CO_SIMULATION].identifier) {
    fmi_error(checker, "osmp.interface", description->line, "OSMP needs Co-Simulation");
  }
  if (!description->has_structured_names) {
    fmi_error(checker, "osmp.naming", description->line,
              "OSMP needs variableNamingConvention=\"structured\"");
  }
  if (isnan(description->step_s)) {
    size_t line = description->experiment_line ? description->experiment_line : description->line;
    fmi_warn(checker, "osmp.step", line,
             "should give its rate as the default experiment's stepSize");
  }
}

costep_status osmp_check(fmi_checker *checker, costep_error *err) {
  const fmi_description *description = checker->description;
  const fmi_variable *end = description->variables + description->variable_count;
  survey self = {.checker = checker};
  bool is_osmp = description->osmp_line > 0;
  for (const fmi_variable *each = description->variables; each < end; each++) {
    is_osmp |= each->binary || osmp_name_is_reserved(each->name);
    TRY(each->binary ? gather(&self, each, err) : COSTEP_OK);
  }
  if (!is_osmp) {
    return COSTEP_OK;
  }
  check_model(&self);
  for (const fmi_variable *each = description->variables; each < end; each++) {
    check_other_name(&self, each, each->name);
    for (size_t i = 0; i < each->alias_count; i++) {
      check_other_name(&self, each, each->aliases[i]);
    }
  }
  for (size_t i = 0; i < self.count; i++) {
    check_notional(&self, &self.items[i]);
  }
  osmp_check_prefixes(checker, self.items, self.count, &self.by_name);
  return COSTEP_OK;
}
