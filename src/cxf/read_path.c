// From the id of a node inside a class to the names and subscripts that CDL would use for it.
#include <ctype.h>

#include "cxf/reader.h"

static void add_names(buffer *out, const cxf_part *from, const cxf_part *to) {
  if (to == from) {
    return;
  }
  add_names(out, from, to->owner);
  buffer_add_string(out, out->size > 0 && to->name[0] != '[' ? "." : "");
  buffer_add_string(out, to->component ? to->owner->definition->components[to->component - 1].name
                                       : to->name);
}

// Moves to the first of the `stops` that is outside quotes and brackets, or to the end.
static char *skip_to(char *at, const char *stops) {
  int depth = 0;
  for (bool is_quoted = false; *at && (is_quoted || depth > 0 || !strchr(stops, *at)); at++) {
    is_quoted ^= *at == '\'';
    depth += is_quoted ? 0 : (*at == '[') - (*at == ']');
  }
  return at;
}

static void split(cdl_library *library, char *text, cxf_path *path) {
  for (bool has_more = true; has_more && path->count < CXF_LONGEST_PATH;) {
    char *end = skip_to(text, ".");
    has_more = *end != '\0';
    *end = '\0';
    char *bracket = skip_to(text, "[");
    path->steps[path->count++] = (cxf_step){
        .name = text, .subscripts = *bracket ? cdl_printf(library, "%s", bracket) : NULL};
    *bracket = '\0';
    text = end + 1;
  }
}

// "K_1_2" is an element of a matrix. open-control-engine writes "u2" for "u[2]".
static void restore_array(cdl_library *library, const cdl_class *definition, cxf_step *step) {
  const char *subscripts = "]";
  size_t length = strlen(step->name);
  for (size_t rank = 1; rank <= CDL_MOST_DIMENSIONS; rank++) {
    size_t end = length;
    while (length > 0 && isdigit((unsigned char)step->name[length - 1])) {
      length--;
    }
    if (length == end || length == 0) {
      return;
    }
    subscripts =
        cdl_printf(library, ",%.*s%s", (int)(end - length), step->name + length, subscripts);
    length -= step->name[length - 1] == '_';
    const cdl_class *owner = definition;
    const cdl_component *array =
        cxf_find_declaration(library, &owner, cdl_printf(library, "%.*s", (int)length, step->name));
    if (array && array->rank == rank) {
      *step = (cxf_step){array->name, cdl_printf(library, "[%s", subscripts + 1), array};
      return;
    }
  }
}

void cxf_find_path(cxf_reader *reader, const cxf_part *from, const cxf_part *to,
                   bool wants_declarations, cxf_path *path) {
  cdl_library *library = reader->library;
  path->count = 0;
  buffer_clear(&reader->text);
  add_names(&reader->text, from, to);
  char *text = (char *)cdl_keep_buffer(library, &reader->text);  // It is ours to cut up.
  if (library->report.is_out_of_memory) {
    return;
  }
  split(library, text, path);

  while (to->owner != from) {
    to = to->owner;
  }
  const cdl_class *inside = to->instance_of;
  for (cxf_step *step = path->steps + 1; inside && step < path->steps + path->count; step++) {
    bool is_leaf = inside->elementary || inside->is_extension;
    if (!is_leaf && !wants_declarations) {
      return;
    }
    const cdl_class *owner = inside;
    step->declaration = cxf_find_declaration(library, &owner, step->name);
    if (!step->declaration && !step->subscripts) {
      restore_array(library, inside, step);
    }
    bool goes_on = step->declaration && step + 1 < path->steps + path->count;
    inside = goes_on ? cdl_library_find(library, owner, step->declaration->class_name) : NULL;
  }
}
