#include "fmi/archive.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zip.h>

#include "base/file.h"
#include "base/observer.h"
#include "fmi/zip_directory.h"

enum { PIECE = 64 * 1024 };

// The folders that names imply count as members.
enum { MOST_MEMBERS = 500000, DEEPEST_FOLDER = 100, LARGEST_DIRECTORY_MIB = 64 };

typedef struct unpacking {
  zip_t *zip;
  const char *path;
  uint64_t size;
  zip_directory directory;
  int folder;
  char last_name[PATH_MAX];  // Of the latest member.
  progress_ticker ticker;
} unpacking;

typedef struct member {
  zip_stat_t facts;
  char name[PATH_MAX];  // Relative, with forward slashes, and without "." or "..".
  bool is_folder;
  bool is_link;
} member;

// What the members of an archive may still use up.
typedef struct allowance {
  uint64_t packed_size;
  uint64_t size;
  size_t count;
} allowance;

// Some tools write backslashes, or "./" in front.
static bool normalise_name(const char *raw, char *name) {
  if (raw[0] == '/' || raw[0] == '\\' || (raw[0] && raw[1] == ':')) {
    return false;
  }
  char *end = name;
  for (const char *part = raw; *part; part += strspn(part, "/\\")) {
    size_t length = strcspn(part, "/\\");
    if (length == 2 && memcmp(part, "..", 2) == 0) {
      return false;
    }
    if (length > 1 || *part != '.') {
      end = mempcpy(end == name ? end : stpcpy(end, "/"), part, length);
    }
    part += length;
  }
  *end = '\0';
  return true;
}

static costep_status ask_about(const unpacking *job, zip_uint64_t index, zip_stat_t *facts,
                               bool *is_link, costep_error *err) {
  uint8_t system = 0;
  uint32_t attributes = 0;
  if (zip_stat_index(job->zip, index, 0, facts) != 0 ||
      zip_file_get_external_attributes(job->zip, index, 0, &system, &attributes) != 0) {
    return costep_fail(err, COSTEP_MALFORMED, "%s: %s", job->path, zip_strerror(job->zip));
  }
  *is_link = system == ZIP_OPSYS_UNIX && S_ISLNK(attributes >> 16);
  return COSTEP_OK;
}

static costep_status describe_member(const unpacking *job, zip_uint64_t index, member *found,
                                     costep_error *err) {
  TRY(ask_about(job, index, &found->facts, &found->is_link, err));
  const char *raw = found->facts.name;
  size_t length = strlen(raw);
  if (length >= sizeof found->name) {
    return costep_fail(err, COSTEP_LIMIT, "%s: the name '%.80s...' is too long", job->path, raw);
  }
  if (!normalise_name(raw, found->name)) {
    return costep_fail(err, COSTEP_MALFORMED,
                       "%s: the member '%s' leads out of the archive's folder", job->path, raw);
  }
  found->is_folder = found->name[0] == '\0' || strchr("/\\", raw[length - 1]);
  return COSTEP_OK;
}

// Where the first folder in the member's name begins that the member before it is not in.
static size_t after_known_folders(unpacking *job, const member *found) {
  size_t known = 0;
  for (size_t i = 0; found->name[i] && found->name[i] == job->last_name[i]; i++) {
    known = found->name[i] == '/' ? i + 1 : known;
  }
  strcpy(job->last_name, found->name);  // NOLINT: they have one size.
  return known;
}

static size_t count_slashes(const char *text) {
  size_t count = 0;
  for (; *text; text++) {
    count += *text == '/';
  }
  return count;
}

static costep_status refuse_count(const unpacking *job, costep_error *err) {
  return costep_fail(err, COSTEP_LIMIT, "%s: has more files and folders than the limit of %d",
                     job->path, MOST_MEMBERS);
}

static costep_status charge(unpacking *job, const member *found, allowance *left,
                            costep_error *err) {
  size_t count = 1 + count_slashes(found->name + after_known_folders(job, found));
  if (count_slashes(found->name) > DEEPEST_FOLDER) {
    return costep_fail(err, COSTEP_LIMIT, "%s: '%.80s...' lies deeper than the limit of %d folders",
                       job->path, found->name, DEEPEST_FOLDER);
  }
  if (count > left->count) {
    return refuse_count(job, err);
  }
  if (found->facts.comp_size > left->packed_size) {
    return costep_fail(err, COSTEP_MALFORMED, "%s: '%s' overlaps other members, or is cut short",
                       job->path, found->name);
  }
  if (found->facts.size > left->size) {
    return costep_fail(err, COSTEP_LIMIT,
                       "%s: with '%s' it unpacks to more than the limit of %d MiB plus %d times "
                       "its size",
                       job->path, found->name, ARCHIVE_MODEST_MIB, ARCHIVE_GREATEST_RATIO);
  }
  *left = (allowance){left->packed_size - found->facts.comp_size, left->size - found->facts.size,
                      left->count - count};
  return COSTEP_OK;
}

static costep_status check_members(unpacking *job, uint64_t count, costep_error *err) {
  allowance left = {job->size, archive_allowance(job->size), MOST_MEMBERS};
  bool has_backslashes = false;
  for (uint64_t i = 0; i < count; i++) {
    member found;
    TRY(describe_member(job, i, &found, err));
    TRY(charge(job, &found, &left, err));
    has_backslashes |= strchr(found.facts.name, '\\') != NULL;
  }
  if (has_backslashes) {
    observer_warn(job->ticker.observer, "%s: its members are named with backslashes, read as '/'",
                  job->path);
  }
  job->last_name[0] = '\0';
  return COSTEP_OK;
}

static costep_status refuse_damaged(const unpacking *job, const member *found, const char *reason,
                                    costep_error *err) {
  return costep_fail(err, COSTEP_MALFORMED, "%s: cannot unpack '%s': %s", job->path, found->name,
                     reason);
}

static costep_status explain_zip_error(const unpacking *job, const member *found,
                                       zip_error_t *error, costep_error *err) {
  enum { ZLIB_NO_MEMORY = -4 };
  int code = zip_error_code_zip(error);
  return code == ZIP_ER_MEMORY ||
                 (code == ZIP_ER_ZLIB && zip_error_code_system(error) == ZLIB_NO_MEMORY)
             ? costep_fail_memory(err)
             : refuse_damaged(job, found, zip_error_strerror(error), err);
}

// Some failures to make a file are the archive's fault, and not the machine's.
static costep_status explain_errno(const unpacking *job, const member *found, costep_error *err) {
  if (errno == ENOTDIR || errno == EISDIR || errno == EEXIST || errno == ELOOP) {
    return refuse_damaged(job, found, "another member is in its way", err);
  }
  return errno == ENAMETOOLONG
             ? refuse_damaged(job, found, "its name is too long", err)
             : costep_fail_errno(err, "%s: cannot unpack '%s'", job->path, found->name);
}

static costep_status make_folders(unpacking *job, member *found, costep_error *err) {
  for (char *at = found->name + after_known_folders(job, found); *at; at++) {
    char after = at[1];
    if (after == '/' || (after == '\0' && found->is_folder)) {
      at[1] = '\0';
      int result = mkdirat(job->folder, found->name, S_IRWXU);
      at[1] = after;
      if (result != 0 && errno != EEXIST) {
        return explain_errno(job, found, err);
      }
    }
  }
  return COSTEP_OK;
}

static costep_status copy_content(unpacking *job, const member *found, zip_file_t *from, int to,
                                  costep_error *err) {
  uint8_t piece[PIECE];
  for (uint64_t total = 0;;) {
    zip_int64_t got = zip_fread(from, piece, sizeof piece);
    if (got <= 0) {
      return got == 0 ? COSTEP_OK : explain_zip_error(job, found, zip_file_get_error(from), err);
    }
    total += (uint64_t)got;
    if (total > found->facts.size) {
      return refuse_damaged(job, found, "it is larger than it declares", err);
    }
    costep_status status = file_write(to, found->name, piece, (size_t)got, err);
    TRY(costep_fail_within(err, status, "%s: unpacking", job->path));
    if (progress_due(&job->ticker)) {
      TRY(progress_report(&job->ticker, -1, err));
    }
  }
}

// Every file may be executed: zip tools often drop the mode, and models run helper programs.
static costep_status write_file(unpacking *job, const member *found, zip_file_t *from,
                                costep_error *err) {
  int to = openat(job->folder, found->name, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC,
                  S_IRWXU);
  if (to < 0) {
    return explain_errno(job, found, err);
  }
  costep_status status = copy_content(job, found, from, to, err);
  close(to);
  return status;
}

// Libraries come with links such as libx.so to libx.so.1. One that only leads downwards is safe.
static costep_status write_link(const unpacking *job, const member *found, zip_file_t *from,
                                costep_error *err) {
  char raw[PATH_MAX] = {0};
  char target[PATH_MAX];
  if (zip_fread(from, raw, sizeof raw - 1) < 0) {
    return explain_zip_error(job, found, zip_file_get_error(from), err);
  }
  if (!*raw || !normalise_name(raw, target)) {
    return costep_fail(err, COSTEP_MALFORMED, "%s: the link '%s' leads out of its folder, to '%s'",
                       job->path, found->name, raw);
  }
  return symlinkat(*target ? target : ".", job->folder, found->name) == 0
             ? COSTEP_OK
             : explain_errno(job, found, err);
}

static costep_status unpack_member(unpacking *job, zip_uint64_t index, costep_error *err) {
  member found;
  TRY(describe_member(job, index, &found, err));
  TRY(make_folders(job, &found, err));
  if (found.is_folder) {
    return COSTEP_OK;
  }
  zip_file_t *from = zip_fopen_index(job->zip, index, 0);
  if (!from) {
    return explain_zip_error(job, &found, zip_get_error(job->zip), err);
  }
  costep_status status =
      found.is_link ? write_link(job, &found, from, err) : write_file(job, &found, from, err);
  zip_fclose(from);
  return status;
}

static costep_status load_directory(unpacking *job, int fd, costep_error *err) {
  off_t end = lseek(fd, 0, SEEK_END);
  job->size = end > 0 ? (uint64_t)end : 0;
  job->directory = zip_directory_find(fd, job->size);
  if (job->directory.size >> 20 >= LARGEST_DIRECTORY_MIB) {
    return costep_fail(err, COSTEP_LIMIT,
                       "%s: its list of members is larger than the limit of %d MiB", job->path,
                       LARGEST_DIRECTORY_MIB);
  }
  int own_fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);
  if (own_fd < 0) {
    return costep_fail_errno(err, "%s: cannot open", job->path);
  }
  int code = 0;
  errno = 0;
  job->zip = zip_fdopen(own_fd, 0, &code);
  bool lacked_memory = code == ZIP_ER_MEMORY || errno == ENOMEM;  // libzip may call that damage.
  if (job->zip) {
    return zip_get_num_entries(job->zip, 0) > MOST_MEMBERS ? refuse_count(job, err) : COSTEP_OK;
  }
  close(own_fd);
  if (lacked_memory) {
    return costep_fail_memory(err);
  }
  uint8_t magic[2] = {0};
  bool starts_as_zip = pread(fd, magic, sizeof magic, 0) == 2 && memcmp(magic, "PK", 2) == 0;
  return costep_fail(err, COSTEP_MALFORMED, "%s: %s", job->path,
                     starts_as_zip ? "the zip archive is cut short or damaged"
                                   : "not a zip archive");
}

static void close_zip(unpacking *job) {
  if (job->zip) {
    zip_discard(job->zip);
  }
  close(job->directory.fd);
}

static costep_status open_zip(unpacking *job, costep_error *err) {
  int fd = -1;
  TRY(file_open(job->path, &fd, err));
  costep_status status = load_directory(job, fd, err);
  if (status != COSTEP_OK) {
    close_zip(job);
  }
  return status;
}

static costep_status unpack_members(unpacking *job, costep_error *err) {
  uint64_t count = (uint64_t)zip_get_num_entries(job->zip, 0);
  TRY(check_members(job, count, err));
  for (uint64_t i = 0; i < count; i++) {
    TRY(unpack_member(job, i, err));
  }
  return COSTEP_OK;
}

costep_status archive_unpack(const char *path, const char *folder, const costep_observer *observer,
                             costep_error *err) {
  unpacking job = {.path = path, .ticker.observer = observer};
  TRY(open_zip(&job, err));
  job.folder = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  costep_status status = job.folder >= 0 ? unpack_members(&job, err)
                                         : costep_fail_errno(err, "%s: cannot open", folder);
  if (job.folder >= 0) {
    close(job.folder);
  }
  close_zip(&job);
  return status;
}

static costep_status list_member(unpacking *job, zip_uint64_t index, arena *memory,
                                 archive_member *listed, costep_error *err) {
  zip_stat_t facts;
  TRY(ask_about(job, index, &facts, &listed->is_link, err));
  char *name = arena_string(memory, facts.name);
  listed->written_name = arena_string(memory, facts.name);
  if (!name || !listed->written_name) {
    return costep_fail_memory(err);
  }
  listed->name = normalise_name(facts.name, name) ? name : NULL;
  listed->is_folder = !*name || strchr("/\\", facts.name[strlen(facts.name) - 1]);
  listed->is_encrypted = facts.encryption_method != ZIP_EM_NONE;
  listed->has_usual_method =
      facts.comp_method == ZIP_CM_STORE || facts.comp_method == ZIP_CM_DEFLATE;
  listed->size = facts.size;
  zip_directory_entry entry;
  if (zip_directory_next(&job->directory, &entry)) {
    listed->is_stored_without_size = entry.has_data_descriptor && facts.comp_method == ZIP_CM_STORE;
    listed->needs_newer_zip = entry.version_needed > 20;
  }
  return COSTEP_OK;
}

costep_status archive_list(const char *path, arena *memory, archive_listing *listing,
                           costep_error *err) {
  unpacking job = {.path = path};
  TRY(open_zip(&job, err));
  size_t count = (size_t)zip_get_num_entries(job.zip, 0);
  *listing = (archive_listing){ARENA_NEW(memory, archive_member, count), 0};
  costep_status status = listing->members ? COSTEP_OK : costep_fail_memory(err);
  while (status == COSTEP_OK && listing->count < count) {
    status = list_member(&job, listing->count, memory, &listing->members[listing->count], err);
    listing->count += status == COSTEP_OK;
  }
  close_zip(&job);
  return status;
}
