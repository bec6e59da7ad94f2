#include "osi/file_kind.h"

#include "base/file.h"
#include "base/text.h"
#include "mcap/summary.h"
#include "osi/binary.h"
#include "osi/txth.h"

enum { SAMPLE_SIZE = 64 << 10, TEXT_SAMPLE_SIZE = 4 << 10 };
enum { MCAP_NAME_SIZE = 5 };  // Of the magic up to the version.

static const char *const format_names[] = {"", "osi", "txth", "mcap", "legacy"};

const char *osi_format_name(costep_trace_format format) {
  return format_names[format];
}

costep_trace_format osi_format_of_extension(const char *path) {
  return path_has_extension(path, ".osi")    ? COSTEP_TRACE_OSI
         : path_has_extension(path, ".txth") ? COSTEP_TRACE_TXTH
         : path_has_extension(path, ".mcap") ? COSTEP_TRACE_MCAP
                                             : OSI_NOT_A_TRACE;
}

const char *osi_describe_other(costep_bytes start) {
  static const struct {
    const char *magic;
    const char *description;
  } kinds[] = {
      {"\037\213\010", "gzip data; unpack it first"},
      {"\050\265\057\375", "zstd data; unpack it first"},
      {"\004\042\115\030", "lz4 data; unpack it first"},
      {"BZh9", "bzip2 data; unpack it first"},
      {"PK\003\004", "a zip archive"},
      {"#ROSBAG", "a ROS 1 bag"},
      {"<?xml", "XML"},
      {"version https://git-lfs", "a Git LFS pointer; fetch the file with 'git lfs pull'"},
  };
  for (size_t i = 0; i < COUNT_OF(kinds); i++) {
    if (bytes_start_with(start, kinds[i].magic, strlen(kinds[i].magic))) {
      return kinds[i].description;
    }
  }
  return NULL;
}

static bool is_plain_text(const char *text, size_t size) {
  for (size_t i = 0; i < size; i++) {
    if ((unsigned char)text[i] < ' ' && !strchr("\t\n\r", text[i] ? text[i] : ' ')) {
      return false;
    }
  }
  return true;
}

// start = {space | comment} name ("{" | ":" and later a "{", with no comma before it on its line)
static bool is_protobuf_text(const char *text) {
  static const char spaces[] = " \t\r\n";
  static const char name_letters[] = "abcdefghijklmnopqrstuvwxyz0123456789_";
  for (text += strspn(text, spaces); *text == '#'; text += strspn(text, spaces)) {
    if (string_starts_with(text, OSI_EMPTY_MESSAGE_LINE)) {
      return true;
    }
    text += strcspn(text, "\n");
  }
  size_t length = strspn(text, name_letters);
  const char *rest = text + length + strspn(text + length, " \t");
  if (length == 0 || *rest != ':') {
    return length > 0 && *rest == '{';
  }
  return !memchr(rest, ',', strcspn(rest, "\"{\n")) && strchr(rest, '{');
}

static costep_status sniff_text(costep_bytes start, bool *is_text, bool *is_trace,
                                costep_error *err) {
  buffer text = {0};
  start.size = start.size < TEXT_SAMPLE_SIZE ? start.size : TEXT_SAMPLE_SIZE;
  text_encoding encoding = text_detect_encoding(&start);
  text_decode(&text, encoding, start, false);
  const char *string = buffer_string(&text);
  *is_text = text.size > 0 && is_plain_text(string, text.size);
  *is_trace = *is_text && is_protobuf_text(string);
  costep_status status = buffer_status(&text, err);
  buffer_free(&text);
  return status;
}

// Bytes of all sorts can pass for the first fields of a message, so this is asked last.
static costep_trace_format sniff_binary(costep_bytes start, uint64_t size) {
  costep_bytes rest = start;
  while (rest.size >= OSI_LENGTH_SIZE && load_u32(rest.data) == 0) {
    rest = (costep_bytes){rest.data + OSI_LENGTH_SIZE, rest.size - OSI_LENGTH_SIZE};
  }
  uint32_t length = rest.size > OSI_LENGTH_SIZE ? load_u32(rest.data) : 0;
  size_t walked = 0;
  osi_walk_end end = osi_walk_fields(start, &walked);
  bool is_framed = length > 0 && (length <= size || length >> 24 == 0);
  if (is_framed) {
    costep_bytes message = {rest.data + OSI_LENGTH_SIZE, rest.size - OSI_LENGTH_SIZE};
    bool is_cut = length > message.size;
    message.size = is_cut ? message.size : length;
    size_t ignored = 0;
    osi_walk_end inner = osi_walk_fields(message, &ignored);
    is_framed = inner == OSI_WALK_DONE || (is_cut && inner == OSI_WALK_CUT);
  }
  if (end == OSI_WALK_SEPARATOR) {
    return COSTEP_TRACE_LEGACY;
  }
  if (is_framed) {
    return COSTEP_TRACE_OSI;
  }
  // A legacy message that is longer than the sample: it starts with a version or a timestamp.
  bool starts_as_osi = start.size > 2 && (start.data[0] == 0x0a || start.data[0] == 0x12) &&
                       start.data[1] <= 18 && walked > 0;
  bool is_damaged_legacy =
      memmem(start.data, start.size, OSI_LEGACY_SEPARATOR, OSI_LEGACY_SEPARATOR_SIZE);
  return (starts_as_osi && end != OSI_WALK_DAMAGED) || is_damaged_legacy ? COSTEP_TRACE_LEGACY
                                                                         : OSI_NOT_A_TRACE;
}

costep_status osi_input_format(input *in, costep_trace_format *format, costep_error *err) {
  costep_bytes start;
  TRY(input_peek(in, MCAP_MAGIC_SIZE, &start, err));
  size_t compared = start.size < MCAP_NAME_SIZE ? start.size : MCAP_NAME_SIZE;
  if (compared > 1 && bytes_start_with(start, MCAP_MAGIC, compared)) {
    *format = COSTEP_TRACE_MCAP;
    return COSTEP_OK;
  }
  TRY(input_peek(in, SAMPLE_SIZE, &start, err));
  start.size = start.size < SAMPLE_SIZE ? start.size : SAMPLE_SIZE;
  bool is_text = false;
  bool is_trace = false;
  TRY(sniff_text(start, &is_text, &is_trace, err));
  costep_trace_format named = osi_format_of_extension(in->path);
  if (is_trace || osi_describe_other(start)) {
    *format = is_trace ? COSTEP_TRACE_TXTH : OSI_NOT_A_TRACE;
    return COSTEP_OK;
  }
  if (is_text && start.size > OSI_LENGTH_SIZE) {
    *format = named == COSTEP_TRACE_TXTH ? named : OSI_NOT_A_TRACE;
    return COSTEP_OK;
  }
  *format = sniff_binary(start, in->size);
  if (*format == OSI_NOT_A_TRACE && in->size != INPUT_UNKNOWN_SIZE) {
    bool ends_as_mcap = false;
    TRY(mcap_has_end(in, &ends_as_mcap, err));
    *format = ends_as_mcap ? COSTEP_TRACE_MCAP : OSI_NOT_A_TRACE;
  }
  *format = *format != OSI_NOT_A_TRACE ? *format : named;
  return input_seek(in, 0, err);
}

costep_status osi_file_format(const char *path, costep_trace_format *format, costep_error *err) {
  if (path_is_special(path)) {
    bool is_other = path_is_folder(path) || path_has_extension(path, ".csv");
    *format = is_other ? OSI_NOT_A_TRACE : COSTEP_TRACE_OSI;
    return COSTEP_OK;
  }
  input in;
  costep_status status = input_open(&in, path, err);
  if (status == COSTEP_OK) {
    status = osi_input_format(&in, format, err);
  }
  input_close(&in);
  return status;
}
