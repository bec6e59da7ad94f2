#include "fmi/elf.h"

#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/file.h"

#if defined(__x86_64__)
enum { THIS_MACHINE = EM_X86_64 };
#else
enum { THIS_MACHINE = EM_AARCH64 };
#endif

enum { MOST_LIBRARIES = 256 };

typedef struct search {
  arena *memory;
  elf_needs *needs;
  const char *seen[MOST_LIBRARIES];
  size_t seen_count;
} search;

static costep_status read_library(search *state, const char *path, costep_error *err);

// OSI's own shared library always brings libprotobuf.
static bool brings_protobuf(const char *name) {
  return string_starts_with(name, "libprotobuf") ||
         string_starts_with(name, "libopen_simulation_interface");
}

static costep_status follow(search *state, const char *from, const char *name, costep_error *err) {
  state->needs->protobuf |= brings_protobuf(name);
  const char *path = path_beside(state->memory, from, name);
  if (!path) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < state->seen_count; i++) {
    if (strcmp(state->seen[i], path) == 0) {
      return COSTEP_OK;
    }
  }
  if (state->seen_count == MOST_LIBRARIES || access(path, F_OK) != 0) {
    return COSTEP_OK;
  }
  TRY(read_library(state, path, err));
  const char **slot = ARENA_PUSH(state->memory, state->needs->beside, state->needs->beside_count);
  if (!slot) {
    return costep_fail_memory(err);
  }
  *slot = path;
  return COSTEP_OK;
}

static bool holds(costep_bytes file, uint64_t offset, uint64_t size) {
  return offset <= file.size && size <= file.size - offset;
}

static Elf64_Shdr section_at(costep_bytes file, const Elf64_Ehdr *header, size_t index) {
  Elf64_Shdr section = {0};
  if (index < header->e_shnum) {
    memcpy(&section, file.data + header->e_shoff + index * sizeof section, sizeof section);
  }
  return holds(file, section.sh_offset, section.sh_size) ? section : (Elf64_Shdr){0};
}

// NULL unless it lies within the table.
static const char *name_at(costep_bytes names, uint64_t offset) {
  return offset < names.size && memchr(names.data + offset, 0, names.size - offset)
             ? (const char *)names.data + offset
             : NULL;
}

static costep_status read_dynamic(search *state, const char *path, costep_bytes entries,
                                  costep_bytes names, costep_error *err) {
  static const char python_entry[] = "\0Py_Initialize";
  bool brings_python = false;
  for (size_t at = 0; at + sizeof(Elf64_Dyn) <= entries.size; at += sizeof(Elf64_Dyn)) {
    Elf64_Dyn entry;
    memcpy(&entry, entries.data + at, sizeof entry);
    const char *name = entry.d_tag == DT_NEEDED ? name_at(names, entry.d_un.d_val) : NULL;
    if (name) {
      brings_python |= string_starts_with(name, "libpython");
      TRY(follow(state, path, name, err));
    }
  }
  state->needs->python |=
      !brings_python && memmem(names.data, names.size, python_entry, sizeof python_entry - 1);
  return COSTEP_OK;
}

static costep_status read_symbols(search *state, costep_bytes entries, costep_bytes names,
                                  costep_error *err) {
  state->needs->has_symbols = true;
  for (size_t at = 0; at + sizeof(Elf64_Sym) <= entries.size; at += sizeof(Elf64_Sym)) {
    Elf64_Sym symbol;
    memcpy(&symbol, entries.data + at, sizeof symbol);
    const char *name = name_at(names, symbol.st_name);
    if (name && symbol.st_shndx != SHN_UNDEF && string_starts_with(name, "fmi")) {
      name = arena_string(state->memory, name);
      if (!name || !name_index_put(&state->needs->exports, state->memory, name, 0)) {
        return costep_fail_memory(err);
      }
    }
  }
  return COSTEP_OK;
}

// The compiler's start-up code has one local flag. Finding it shows that locals were not stripped.
static bool lists_no_variables(costep_bytes file, const Elf64_Ehdr *header, costep_bytes entries,
                               costep_bytes names) {
  Elf64_Shdr titles = section_at(file, header, header->e_shstrndx);
  bool has_locals = false;
  for (size_t at = 0; at + sizeof(Elf64_Sym) <= entries.size; at += sizeof(Elf64_Sym)) {
    Elf64_Sym symbol;
    memcpy(&symbol, entries.data + at, sizeof symbol);
    Elf64_Shdr home = {0};
    if (symbol.st_shndx < header->e_shnum) {
      memcpy(&home, file.data + header->e_shoff + symbol.st_shndx * sizeof home, sizeof home);
    }
    const char *title =
        name_at((costep_bytes){file.data + titles.sh_offset, titles.sh_size}, home.sh_name);
    if (symbol.st_size > 0 && (home.sh_flags & SHF_WRITE) &&
        !(title && strcmp(title, ".data.rel.ro") == 0)) {
      const char *name = name_at(names, symbol.st_name);
      if (has_locals || !name || !string_starts_with(name, "completed.")) {
        return false;
      }
      has_locals = true;
    }
  }
  return has_locals;
}

// The section table comes last, so a file that holds it was not cut. The loader would crash on one
// that was.
static costep_status read_image(search *state, const char *path, costep_bytes file,
                                costep_error *err) {
  Elf64_Ehdr header = {0};
  if (file.size < sizeof header || !bytes_start_with(file, ELFMAG, SELFMAG)) {
    return costep_fail(err, COSTEP_MALFORMED, "%s is not a Linux library", path_name(path));
  }
  memcpy(&header, file.data, sizeof header);
  if (header.e_ident[EI_CLASS] != ELFCLASS64 || header.e_machine != THIS_MACHINE) {
    return costep_fail(err, COSTEP_UNSUPPORTED, "%s is built for another processor",
                       path_name(path));
  }
  if (!holds(file, header.e_shoff, header.e_shnum * sizeof(Elf64_Shdr))) {
    return costep_fail(err, COSTEP_TRUNCATED, "%s is cut short", path_name(path));
  }
  for (size_t i = 0; i < header.e_shnum; i++) {
    Elf64_Shdr section = section_at(file, &header, i);
    Elf64_Shdr linked = section_at(file, &header, section.sh_link);
    costep_bytes entries = {file.data + section.sh_offset, section.sh_size};
    costep_bytes names = {file.data + linked.sh_offset, linked.sh_size};
    if (section.sh_type == SHT_SYMTAB && path == state->seen[0]) {
      state->needs->is_stateless = lists_no_variables(file, &header, entries, names);
    }
    TRY(section.sh_type == SHT_DYNAMIC  ? read_dynamic(state, path, entries, names, err)
        : section.sh_type == SHT_DYNSYM ? read_symbols(state, entries, names, err)
                                        : COSTEP_OK);
  }
  return COSTEP_OK;
}

static costep_status read_library(search *state, const char *path, costep_error *err) {
  state->seen[state->seen_count++] = path;
  int fd = -1;
  TRY(file_open(path, &fd, err));
  off_t size = lseek(fd, 0, SEEK_END);
  void *image = size > 0 ? mmap(NULL, (size_t)size, PROT_READ, MAP_PRIVATE, fd, 0) : MAP_FAILED;
  close(fd);
  if (image == MAP_FAILED) {
    return size == 0 ? costep_fail(err, COSTEP_MALFORMED, "%s is empty", path_name(path))
                     : costep_fail_errno(err, "cannot read %s", path_name(path));
  }
  costep_status status = read_image(state, path, (costep_bytes){image, (size_t)size}, err);
  munmap(image, (size_t)size);
  return status;
}

costep_status elf_read_needs(const char *path, arena *memory, elf_needs *needs, costep_error *err) {
  *needs = (elf_needs){0};
  return read_library(&(search){.memory = memory, .needs = needs}, path, err);
}

static int is_protobuf(struct dl_phdr_info *loaded, size_t size, void *context) {
  (void)size, (void)context;
  return brings_protobuf(path_name(loaded->dlpi_name));
}

bool elf_protobuf_is_loaded(void) {
  return dl_iterate_phdr(is_protobuf, NULL) != 0;
}
