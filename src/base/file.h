// Files and folders. Every error names its path.
#ifndef COSTEP_BASE_FILE_H
#define COSTEP_BASE_FILE_H

#include "base/arena.h"
#include "base/buffer.h"

// The part after the last slash.
const char *path_name(const char *path);

// `extension` includes its dot. Case does not matter.
bool path_has_extension(const char *path, const char *extension);

// A path that means the same after the working folder has changed. NULL if memory runs out.
const char *path_absolute(arena *memory, const char *path);

// `relative` in the folder of `file`, so "." gives that folder. NULL if memory runs out.
const char *path_beside(arena *memory, const char *file, const char *relative);

// Whether it is "-", or exists and is no plain file: a pipe, a device or a folder.
bool path_is_special(const char *path);

bool path_is_folder(const char *path);
bool paths_are_one_file(const char *a, const char *b);

// Opens for reading, with a shared lock that keeps output_open from reusing the file.
costep_status file_open(const char *path, int *fd, costep_error *err);

// Reads until `size` bytes have come or the file ends. `path` is for the message.
costep_status file_read(int fd, const char *path, void *to, size_t size, size_t *got,
                        costep_error *err);

costep_status file_write(int fd, const char *path, const void *data, size_t size,
                         costep_error *err);

// Appends a whole file to `content`, unless it is larger than `limit`.
costep_status file_load(const char *path, size_t limit, buffer *content, costep_error *err);

// The same for text as people save it. The content is UTF-8, without a byte-order mark.
costep_status file_load_text(const char *path, size_t limit, buffer *content, costep_error *err);

// Makes a private folder inside `parent`, or if that is NULL in TMPDIR or /tmp. The path is
// absolute.
costep_status folder_make_temporary(arena *memory, const char *parent, const char **path,
                                    costep_error *err);

// Removes a folder and all that it holds. Links are removed, not followed.
void folder_remove(const char *path);

#endif
