#include "osi/chapter.h"

#include "proto/schema.h"

const char *const osi_mandatory_keys[OSI_MANDATORY_KEY_COUNT] = {
    "version", "min_osi_version", "max_osi_version", "min_protobuf_version", "max_protobuf_version",
};

bool osi_is_mandatory_key(const char *key) {
  for (size_t i = 0; i < OSI_MANDATORY_KEY_COUNT; i++) {
    if (strcmp(key, osi_mandatory_keys[i]) == 0) {
      return true;
    }
  }
  return false;
}

bool osi_is_channel_key(const char *key) {
  return strcmp(key, OSI_CHANNEL_VERSION_KEY) == 0 || strcmp(key, OSI_CHANNEL_PROTOBUF_KEY) == 0 ||
         strcmp(key, OSI_CHANNEL_DESCRIPTION_KEY) == 0;
}

static const char digits[] = "0123456789";

// Takes `before` and two digits, and gives their value, or a number beyond every range.
static int take_pair(const char **text, char before) {
  enum { INVALID = 10000 };
  const char *at = *text;
  if (at[0] != before || strspn(at + 1, digits) != 2) {
    return INVALID;
  }
  *text += 3;
  return (at[1] - '0') * 10 + (at[2] - '0');
}

// date = ["-"] (four digits, or more without a leading zero) "-" month "-" day
static bool take_date(const char **text) {
  static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  *text += **text == '-';
  size_t length = strspn(*text, digits);
  bool has_year = length == 4 || (length > 4 && **text != '0');
  int year = 0;  // Modulo 400, which is all that leap years depend on.
  for (; length > 0; length--) {
    year = (year * 10 + (*(*text)++ - '0')) % 400;
  }
  bool is_leap = year % 4 == 0 && (year % 100 != 0 || year == 0);
  int month = take_pair(text, '-');
  int day = take_pair(text, '-');
  return has_year && month >= 1 && month <= 12 && day >= 1 &&
         day <= days[month - 1] + (month == 2 && is_leap);
}

// time = "T" (hour ":" minute ":" second ["." digits] | "24:00:00" ["." zeros])
static bool take_time(const char **text) {
  int hour = take_pair(text, 'T');
  int minute = take_pair(text, ':');
  int second = take_pair(text, ':');
  size_t decimals = **text == '.' ? strspn(*text + 1, digits) : 0;
  bool is_whole = decimals == 0 || strspn(*text + 1, "0") == decimals;
  *text += decimals > 0 ? decimals + 1 : 0;
  return (hour < 24 && minute < 60 && second < 60) ||
         (hour == 24 && minute + second == 0 && is_whole);
}

// XML Schema's dateTimeStamp = date time ("Z" | ("+" | "-") hours ":" minutes), up to 14:00
static bool is_date_time_stamp(const char *text) {
  if (!take_date(&text) || !take_time(&text)) {
    return false;
  }
  if (*text != '+' && *text != '-') {
    return strcmp(text, "Z") == 0;
  }
  int hours = take_pair(&text, *text);
  int minutes = take_pair(&text, ':');
  return *text == '\0' && minutes < 60 && hours * 60 + minutes <= 14 * 60;
}

bool osi_is_valid_entry(const char *key, const char *value) {
  bool is_time = strcmp(key, "zero_time") == 0 || strcmp(key, "creation_time") == 0;
  return !is_time || is_date_time_stamp(value);
}

const char *osi_find_entry(const costep_entry *entries, size_t count, const char *key) {
  for (size_t i = 0; i < count; i++) {
    if (strcmp(entries[i].key, key) == 0) {
      return entries[i].value;
    }
  }
  return NULL;
}

const osi_top_level *osi_channel_type(const costep_channel *channel) {
  const osi_top_level *type = osi_top_level_named(channel->type);
  bool is_protobuf = !channel->encoding || strcmp(channel->encoding, "protobuf") == 0;
  return type && is_protobuf && strcmp(channel->type, type->full_name) == 0 ? type : NULL;
}

static costep_status check_imports(const costep_schema *schema, costep_error *err) {
  enum { DEPENDENCY_FIELD = 3 };
  for (size_t i = 0; i < schema->file_count; i++) {
    wire_reader reader = wire_open(schema->files[i].descriptor);
    for (wire_field field; wire_next(&reader, &field);) {
      const char *name = (const char *)field.bytes.data;
      if (field.number == DEPENDENCY_FIELD && field.type == WIRE_LENGTH &&
          name_index_get_sized(&schema->file_names, name, field.bytes.size) == NAME_NOT_FOUND) {
        return costep_fail(err, COSTEP_MALFORMED, "it lacks %.*s, which %s imports",
                           (int)field.bytes.size, name, schema->files[i].name);
      }
    }
  }
  return COSTEP_OK;
}

costep_status osi_load_schema(const costep_channel *channel, costep_schema **schema,
                              costep_error *err) {
  *schema = NULL;
  if (channel->schema_encoding && strcmp(channel->schema_encoding, "protobuf") != 0) {
    return costep_fail(err, COSTEP_MALFORMED, "its encoding is '%s' and not 'protobuf'",
                       channel->schema_encoding);
  }
  costep_status status = proto_schema_load(channel->schema, schema, err);
  TRY(is_damage(status) ? COSTEP_MALFORMED : status);
  return proto_find_type(*schema, channel->type)
             ? check_imports(*schema, err)
             : costep_fail(err, COSTEP_MALFORMED, "it does not define %s", channel->type);
}

static bool has_other_field(const proto_type *type, const proto_type *standard) {
  for (size_t i = 0; i < type->field_count; i++) {
    if (!standard || !proto_field_numbered(standard, type->fields[i].number)) {
      return true;
    }
  }
  return false;
}

bool osi_schema_extends(const costep_schema *own, const costep_schema *standard) {
  for (size_t i = 0; own != standard && i < own->type_count; i++) {
    const proto_type *type = own->types[i];
    if (string_starts_with(type->name, "osi3.") &&
        has_other_field(type, proto_find_type(standard, type->name))) {
      return true;
    }
  }
  return false;
}
