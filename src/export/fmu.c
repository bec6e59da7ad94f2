// Exported logic as an FMU: its C and the kit's, compiled, described and packed.
#include "base/file.h"
#include "base/output.h"
#include "export/compiler.h"
#include "export/kit_model.h"
#include "kit/pack/pack.h"

#include <errno.h>
#include <locale.h>

enum { SOURCE_COUNT = 5 };

typedef struct fmu_builder {
  exporter *owner;
  costep_kit_model model;
  kit_packaging packaging;
  const char *sources[SOURCE_COUNT];
  const char *folder;  // Temporary. It is laid out like the archive.
  kit_member *members;
  size_t member_count;
} fmu_builder;

static void add_kit(fmu_builder *self) {
  exporter *owner = self->owner;
  int fmi = self->packaging.fmi;
  const char *front = text_of(owner, "kit/fmi%d.c", fmi);
  const export_file copies[] = {
      {"kit/instance.c", "kit/instance.c"},
      {"kit/instance.h", "kit/instance.h"},
      {"kit/values.c", "kit/values.c"},
      {front, front},
      {"kit/fmu.inc", "src/export/runtime/fmu.inc"},
      {"kit/costep/base.h", "include/costep/base.h"},
      {"kit/costep/kit.h", "include/costep/kit.h"},
      {text_of(owner, "kit/fmi/api%d.h", fmi), text_of(owner, "src/fmi/api%d.h", fmi)}};
  for (size_t i = 0; i < sizeof copies / sizeof *copies && !owner->is_out_of_memory; i++) {
    add_file(owner, copies[i].path, shipped_text(copies[i].text));
  }
  add_file(owner, "kit/model.c", kit_model_make(owner, &self->model));
  const char *sources[SOURCE_COUNT] = {text_of(owner, "%s.c", owner->name), "kit/model.c",
                                       "kit/instance.c", "kit/values.c", front};
  memcpy(self->sources, sources, sizeof sources);
  self->packaging.sources = (costep_strings){self->sources, SOURCE_COUNT};
  for (size_t i = 0; i < owner->file_count; i++) {
    owner->files[i].path = text_of(owner, "sources/%s", owner->files[i].path);
  }
  for (size_t i = 0; i < self->model.variable_count && !owner->is_out_of_memory; i++) {
    self->packaging.has_flat_names |= strchr(self->model.variables[i].name, '\'') != NULL;
  }
}

static ssize_t stream_write(void *to, const char *data, size_t size) {
  buffer_add(to, data, size);
  return (ssize_t)size;
}

// Only ftell asks.
static int stream_seek(void *to, off64_t *offset, int whence) {
  (void)whence;
  *offset = (off64_t)((buffer *)to)->size;
  return 0;
}

// The kit writes with stdio. open_memstream would drop what finds no memory, and tell nobody.
static FILE *stream_open(buffer *to) {
  FILE *out =
      fopencookie(to, "w", (cookie_io_functions_t){.write = stream_write, .seek = stream_seek});
  to->failed |= !out;
  return out;
}

static void stream_close(FILE *out, buffer *to) {
  bool has_failed = ferror(out);
  has_failed |= fclose(out) != 0;
  to->failed |= has_failed;
}

// The numbers in it must not follow the caller's locale.
static void add_description(fmu_builder *self, const char *path, bool is_of_build) {
  exporter *owner = self->owner;
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (!plain) {
    owner->is_out_of_memory = true;
    return;
  }
  buffer text = {0};
  FILE *out = stream_open(&text);
  if (out) {
    locale_t before = uselocale(plain);
    if (is_of_build) {
      kit_describe_build(out, &self->packaging);
    } else {
      kit_describe(out, &self->model, &self->packaging);
    }
    uselocale(before);
    stream_close(out, &text);
  }
  freelocale(plain);
  export_file added = {path, keep_text(owner, &text)};
  EXPORT_APPEND(owner, owner->files, owner->file_count, added);
}

static const char *inside(const fmu_builder *self, const char *folder, const char *name) {
  return text_of(self->owner, "%s/%s%s", self->folder, folder, name);
}

// Nothing that a user wrote is an argument, but for the name, which is an identifier.
static costep_status compile_binary(fmu_builder *self, costep_error *err) {
  static const char *const flags[] = {"-std=c11", "-O2", "-ffp-contract=off",  "-fPIC",
                                      "-shared",  "-s",  "-fvisibility=hidden"};
  enum { FLAG_COUNT = sizeof flags / sizeof *flags };
  exporter *owner = self->owner;
  const char *binary = inside(self, "", "binary.so");
  const char *log = inside(self, "", "compiler.log");
  const char *arguments[FLAG_COUNT + SOURCE_COUNT + 3];
  size_t count = FLAG_COUNT;
  memcpy(arguments, flags, sizeof flags);
  for (size_t i = 0; i < SOURCE_COUNT; i++) {
    arguments[count++] = inside(self, "sources/", self->sources[i]);
  }
  arguments[count++] = "-lm";
  arguments[count++] = "-o";
  arguments[count++] = binary;
  TRY(owner->is_out_of_memory ? costep_fail_memory(err) : COSTEP_OK);
  TRY(compiler_run(owner->options.compiler, (costep_strings){arguments, count}, log, &owner->memory,
                   err));
  const char *platform;
  TRY(compiler_find_platform(binary, self->packaging.fmi, &platform, err));
  kit_member added = {.name = text_of(owner, "binaries/%s/%s.so", platform, owner->name),
                      .path = binary};
  EXPORT_APPEND(owner, self->members, self->member_count, added);
  return COSTEP_OK;
}

static costep_status pack(fmu_builder *self, output *to, costep_error *err) {
  exporter *owner = self->owner;
  for (size_t i = 0; i < owner->file_count; i++) {
    const char *name = owner->files[i].path;
    kit_member added = {.name = name, .path = inside(self, "", name)};
    EXPORT_APPEND(owner, self->members, self->member_count, added);
  }
  buffer archive = {0};
  FILE *out = owner->is_out_of_memory ? NULL : stream_open(&archive);
  TRY(out ? COSTEP_OK : costep_fail_memory(err));
  costep_error why = {0};
  errno = 0;
  bool is_packed = kit_write_zip(out, self->members, self->member_count, &why) == COSTEP_OK;
  archive.failed |= !is_packed && errno == ENOMEM;
  stream_close(out, &archive);
  costep_status status = buffer_status(&archive, err);
  if (status == COSTEP_OK) {
    status = is_packed ? output_write(to, archive.data, archive.size, err)
                       : costep_fail(err, COSTEP_IO, "cannot pack %s: %s", to->path, why.message);
  }
  buffer_free(&archive);
  return status == COSTEP_OK ? output_commit(to, err) : status;
}

static costep_status refuse_extensions(exporter *self, costep_error *err) {
  const cdl_instance *first = self->netlist->blocks[self->supplied->block].instance;
  return costep_fail(err, COSTEP_UNSUPPORTED,
                     "the logic holds the ExtensionBlock %s, whose code cannot go into another "
                     "FMU; export to a folder, where it is a function for you to supply",
                     instance_name(self, first));
}

costep_status deliver_fmu(exporter *self, const char *path, costep_error *err) {
  TRY(self->supplied_count ? refuse_extensions(self, err) : COSTEP_OK);
  fmu_builder builder = {.owner = self,
                         .packaging = {.fmi = self->options.fmi_version == 3 ? 3 : 2,
                                       .identifier = self->name,
                                       .tool = text_of(self, "costep %s", costep_version())}};
  add_kit(&builder);
  TRY(self->is_out_of_memory ? costep_fail_memory(err) : COSTEP_OK);
  add_description(&builder, "modelDescription.xml", false);
  if (builder.packaging.fmi == 3) {
    add_description(&builder, "sources/buildDescription.xml", true);
  }
  TRY(self->is_out_of_memory ? costep_fail_memory(err) : COSTEP_OK);
  TRY(folder_make_temporary(&self->memory, NULL, &builder.folder, err));
  output to = {0};
  costep_status status = output_open(&to, path, err);
  status = status == COSTEP_OK ? write_files(self, builder.folder, err) : status;
  status = status == COSTEP_OK ? compile_binary(&builder, err) : status;
  status = status == COSTEP_OK ? pack(&builder, &to, err) : status;
  output_close(&to);
  folder_remove(builder.folder);
  return status;
}
