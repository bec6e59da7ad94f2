// From the nodes inside a member to its modifiers, and the rest of its declaration.
#include <stdlib.h>

#include "cxf/reader.h"

// A node that says something about the member, or about an element of it.
typedef struct leaf {
  cdl_modifier says;
  uint32_t subscripts[CDL_MOST_DIMENSIONS];
  uint32_t rank;
} leaf;

// All that is said about one name, such as `sub.k`.
typedef struct group {
  const char **names;
  size_t depth;
  leaf *leaves;
  size_t leaf_count;
} group;

typedef struct gathering {
  cxf_reader *reader;
  const cxf_part *owner;
  group *groups;
  size_t group_count;
  name_index index;
  arena memory;
} gathering;

static bool says_something(const cxf_node *node) {
  bool says = cxf_has(node, CXF_VALUE) || cxf_has(node, CXF_EACH_OF) || cxf_has(node, CXF_IS_FINAL);
  for (size_t i = 0; i < CXF_ATTRIBUTE_COUNT && !says; i++) {
    const cxf_attribute *attribute = &cxf_attributes[i];
    says = cxf_has(node, attribute->term) || cxf_has(node, attribute->qudt_term) ||
           cxf_has(node, attribute->expression_term);
  }
  return says;
}

// subscripts = "[" number {"," number} "]"
static bool add_subscripts(leaf *to, const char *text) {
  while (text && *text != ']') {
    char *end = NULL;
    unsigned long number = strtoul(text + 1, &end, 10);
    if (number < 1 || number > INT32_MAX || to->rank == CDL_MOST_DIMENSIONS ||
        (*end != ',' && *end != ']')) {
      return false;
    }
    to->subscripts[to->rank++] = (uint32_t)number;
    text = end;
  }
  return true;
}

static group *group_of_path(gathering *job, const cxf_path *path) {
  cxf_reader *reader = job->reader;
  cdl_library *library = reader->library;
  arena *memory = &job->memory;
  buffer_clear(&reader->text);
  for (size_t i = 1; i < path->count; i++) {
    buffer_add_char(&reader->text, '.');
    buffer_add_string(&reader->text, path->steps[i].name);
  }
  size_t known = name_index_get(&job->index, cdl_text_of(library, &reader->text));
  if (known != NAME_NOT_FOUND) {
    return &job->groups[known];
  }
  const char *key = cdl_keep_in(library, memory, reader->text.data, reader->text.size);
  group added = {CDL_NEW_IN(library, memory, const char *, path->count), path->count - 1, NULL, 0};
  if (!added.names || !CDL_APPEND_IN(library, memory, job->groups, job->group_count, added) ||
      !cdl_index_in(library, memory, &job->index, key, job->group_count - 1)) {
    return NULL;
  }
  for (size_t i = 0; i < added.depth; i++) {
    added.names[i] = path->steps[i + 1].name;
  }
  return &job->groups[job->group_count - 1];
}

static void add_leaf(gathering *job, const cxf_part *part) {
  cxf_reader *reader = job->reader;
  cxf_site site = cxf_site_of(reader, part->node, job->owner->definition);
  const char *type = cxf_stated_type(part->node);
  cxf_path path;
  cxf_find_path(reader, job->owner, part, !type, &path);
  if (path.count == 0) {
    return;
  }
  // open-control-engine also gives the sizes that an elementary block works out for itself.
  const cdl_component *declaration = path.steps[path.count - 1].declaration;
  if (declaration && !declaration->place.file &&
      (declaration->is_protected || declaration->is_final)) {
    return;
  }
  leaf added = {0};
  for (size_t i = 0; i < path.count; i++) {
    if (!add_subscripts(&added, path.steps[i].subscripts)) {
      cdl_report_add(&reader->library->report, CDL_BROKEN, "cxf.element", site.place,
                     "an element that is given a value needs numbers from 1 as its subscripts");
      return;
    }
  }
  type = declaration ? declaration->class_name : type;
  cxf_read_modifier(&site, type && strcmp(type, "String") == 0, &added.says);
  added.says.is_final = !part->component && cxf_is_true(part->node, CXF_IS_FINAL);
  group *to = group_of_path(job, &path);
  if (to) {
    (void)CDL_APPEND_IN(reader->library, &job->memory, to->leaves, to->leaf_count, added);
  }
}

static void gather(gathering *job, const cxf_part *part) {
  if (says_something(part->node)) {
    add_leaf(job, part);
  }
  for (size_t i = 0; i < part->member_count; i++) {
    gather(job, part->members[i]);
  }
}

static const cdl_modifier *said_by(const leaf *from, const char *attribute) {
  const cdl_modifier *said = attribute ? cdl_modifier_find(&from->says, attribute) : &from->says;
  return said && said->value ? said : NULL;
}

// The array of what the elements say for an attribute, or with NULL for their value.
static const cdl_expression *join_elements(cdl_library *library, const group *from,
                                           const char *attribute) {
  cdl_shape shape = {.rank = from->leaves[from->leaf_count - 1].rank};
  double count = 1;
  size_t given = 0;
  for (const leaf *each = from->leaves; each < from->leaves + from->leaf_count; each++) {
    given += each->rank == shape.rank && said_by(each, attribute);
    for (uint32_t i = 0; i < each->rank; i++) {
      shape.sizes[i] = each->subscripts[i] > shape.sizes[i] ? each->subscripts[i] : shape.sizes[i];
    }
  }
  for (uint32_t i = 0; i < shape.rank; i++) {
    count *= shape.sizes[i];
  }
  cdl_place place = from->leaves[0].says.place;
  bool is_whole = count <= (double)given;
  shape.count = is_whole ? (uint32_t)count : 0;
  const cdl_expression **items = CDL_NEW(library, const cdl_expression *, shape.count);
  for (size_t n = 0; items && is_whole && n < from->leaf_count; n++) {
    const leaf *each = &from->leaves[n];
    size_t at = 0;
    for (uint32_t i = 0; i < each->rank; i++) {
      at = at * shape.sizes[i] + each->subscripts[i] - 1;
    }
    if (each->rank == shape.rank && said_by(each, attribute)) {
      items[at] = said_by(each, attribute)->value;
    }
  }
  const cdl_expression *joined = items && is_whole ? cxf_nest(library, items, &shape, place) : NULL;
  if (!joined && given > 0 && !attribute) {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.element", place,
                   "some elements of this array have a value, and others have none");
  }
  return joined;
}

static void apply_group(cdl_library *library, const group *from, cdl_modifier *to) {
  const cdl_modifier *first = &from->leaves[0].says;
  for (size_t i = 0; to && i < from->depth; i++) {
    to = i + 1 < from->depth ? cxf_modifier_for(library, to, from->names[i], first->place)
                             : cdl_modifier_add(library, to, from->names[i], NULL, first->place);
  }
  if (!to) {
    return;
  }
  if (from->leaves[0].rank == 0) {
    const char *name = to->name;
    *to = *first;
    to->name = name;
  }
  to->is_final = first->is_final;
  if (from->leaves[from->leaf_count - 1].rank == 0) {
    return;
  }
  if (!to->value) {
    to->value = join_elements(library, from, NULL);
  } else if (from->leaves[from->leaf_count - 1].says.value) {
    cdl_report_add(&library->report, CDL_DOUBT, "cxf.element", first->place,
                   "the array has a value, so those of its elements are not used");
  }
  for (size_t i = 0; i < CXF_ATTRIBUTE_COUNT; i++) {
    const char *name = cxf_attributes[i].name;
    const cdl_expression *value =
        cdl_modifier_find(to, name) ? NULL : join_elements(library, from, name);
    if (value) {
      cdl_modifier_add(library, to, name, value, first->place);
    }
  }
}

// text = name [modification]
static bool read_base(const cxf_site *site, const char *text, cdl_base *base) {
  size_t length = strcspn(text, "( ");
  const cdl_modifier *modifier = cxf_read_modification(site, text + length);
  if (modifier) {
    *base = (cdl_base){.name = cdl_printf(site->reader->library, "%.*s", (int)length, text),
                       .place = site->place,
                       .modifier = *modifier};
    base->modifier.name = NULL;
  }
  return modifier != NULL;
}

// CDL's chapter wants these resolved before CXF is written, but modelica-json leaves them as text.
static void read_replacements(const cxf_site *site, cdl_component *component) {
  cdl_library *library = site->reader->library;
  component->is_replaceable = cxf_is_true(site->node, CXF_IS_REPLACEABLE);
  const char *constraint = cxf_text(site->node, CXF_CONSTRAINED_BY);
  cdl_base *base = constraint ? CDL_NEW(library, cdl_base, 1) : NULL;
  component->constraint = base && read_base(site, constraint, base) ? base : NULL;
  CXF_EACH(text, site->node, CXF_REDECLARE) {
    const cdl_modifier *parsed =
        cxf_read_modification(site, cdl_printf(library, "(redeclare %s)", text->text));
    for (size_t i = 0; parsed && i < parsed->child_count; i++) {
      CDL_APPEND(library, component->modifier.children, component->modifier.child_count,
                 parsed->children[i]);
    }
  }
  if (component->is_replaceable || constraint || cxf_has(site->node, CXF_REDECLARE)) {
    cdl_report_add(&library->report, CDL_DEPARTURE, "cxf.replaceable", site->place,
                   "replaceable, constrainedby and redeclare have no place in CXF");
  }
}

static void read_condition(const cxf_site *site, cdl_component *component) {
  component->condition = cxf_read_value(site, CXF_CONDITION, false);
  if (cxf_is_true(site->node, CXF_IS_CONDITIONAL) && !cxf_has(site->node, CXF_CONDITION)) {
    cdl_report_add(&site->reader->library->report, CDL_BROKEN, "cxf.expression.lost", site->place,
                   "it is conditional, but the file does not give the condition");
  }
}

static void modify_member(cxf_reader *reader, cxf_part *part) {
  cdl_class *scope = part->owner->definition;
  cdl_component *component = &scope->components[part->component - 1];
  cxf_site site = cxf_site_of(reader, part->node, scope);
  bool is_block =
      component->variability == CDL_VARIABLE && !(part->node->traits & CXF_IS_CONNECTOR);
  part->instance_of =
      is_block ? cdl_library_find(reader->library, scope, component->class_name) : NULL;
  component->modifier.place = site.place;
  if (!part->definition) {
    gathering job = {.reader = reader, .owner = part->owner};
    gather(&job, part);
    for (size_t i = 0; i < job.group_count && !reader->library->report.is_out_of_memory; i++) {
      apply_group(reader->library, &job.groups[i], &component->modifier);
    }
    cdl_release(reader->library, &job.memory);
  }
  read_replacements(&site, component);
  read_condition(&site, component);
  cxf_read_notes(&site, &component->notes);
}

void cxf_modify_members(cxf_reader *reader, cxf_part *owner) {
  cdl_class *definition = owner->definition;
  cxf_site site = cxf_site_of(reader, owner->node, definition);
  CXF_EACH(text, owner->node, CXF_EXTENDS) {
    cdl_base base;
    if (read_base(&site, text->text, &base)) {
      CDL_APPEND(reader->library, definition->bases, definition->base_count, base);
    }
  }
  for (size_t i = 0; i < owner->member_count; i++) {
    if (owner->members[i]->component && !reader->library->report.is_out_of_memory) {
      modify_member(reader, owner->members[i]);
    }
  }
}
