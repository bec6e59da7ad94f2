// Telling the settings that are for this logic's parameters from those that are not.
#include "logic/flat_name.h"
#include "logic/running.h"

static size_t length_until(const char *name, const char *stops) {
  size_t length = 0;
  for (bool is_quoted = false; name[length] && (is_quoted || !strchr(stops, name[length]));) {
    is_quoted ^= name[length++] == '\'';
  }
  return length;
}

// Finds the field for one part of a name, and appends that part as the class spells it.
static const cdl_field *find_part(const cdl_layout *layout, const char *part, size_t length,
                                  buffer *spelled) {
  size_t start = spelled->size;
  size_t field = name_index_get_sized(&layout->index, part, length_until(part, ".["));
  if (field != NAME_NOT_FOUND) {
    buffer_add(spelled, part, length);
    return &layout->fields[field];
  }
  buffer_add_flat_name(spelled, part, length);
  const char *flat = buffer_string(spelled);
  field = spelled->failed ? NAME_NOT_FOUND : name_index_get(&layout->index, flat + start);
  return field == NAME_NOT_FOUND ? NULL : &layout->fields[field];
}

static bool is_parameter(cdl_library *library, const cdl_class *scope, const char *name,
                         buffer *spelled) {
  for (;;) {
    size_t length = length_until(name, ".");
    const cdl_layout *layout = scope ? cdl_layout_of(library, scope) : NULL;
    const cdl_field *field = layout ? find_part(layout, name, length, spelled) : NULL;
    if (!field || !name[length]) {
      return field && field->role == CDL_ROLE_PARAMETER;
    }
    buffer_add_char(spelled, '.');
    name += length + 1;
    scope =
        field->role == CDL_ROLE_BLOCK || field->role == CDL_ROLE_RECORD ? field->definition : NULL;
  }
}

costep_status logic_pick_settings(cdl_library *library, const cdl_class *root,
                                  const logic_request *request, cdl_options *options,
                                  costep_error *err) {
  cdl_setting *picked = ARENA_NEW(&library->memory, cdl_setting, request->setting_count);
  bool has_room = picked != NULL;
  buffer spelled = {0};
  for (size_t i = 0; i < request->setting_count && has_room; i++) {
    logic_setting *setting = &request->settings[i];
    buffer_clear(&spelled);
    if (is_parameter(library, root, setting->name, &spelled)) {
      const char *name = arena_string(&library->memory, buffer_string(&spelled));
      picked[options->setting_count++] = (cdl_setting){name, setting->text};
      setting->is_used = true;
      has_room = name != NULL;
    }
    has_room &= !spelled.failed;
  }
  buffer_free(&spelled);
  options->settings = picked;
  return has_room ? COSTEP_OK : costep_fail_memory(err);
}
