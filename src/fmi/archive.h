// Unpacking a zip archive. The only place that knows libzip.
#ifndef COSTEP_FMI_ARCHIVE_H
#define COSTEP_FMI_ARCHIVE_H

#include "base/arena.h"

// Real FMUs shrink by 3 to 30 times. Up to a modest size, any ratio is let through.
enum { ARCHIVE_MODEST_MIB = 512, ARCHIVE_GREATEST_RATIO = 200 };

static inline uint64_t archive_allowance(uint64_t packed_size) {
  return ((uint64_t)ARCHIVE_MODEST_MIB << 20) + ARCHIVE_GREATEST_RATIO * packed_size;
}

// Unpacks all of it into `folder`, which is empty. A member whose name leads out of the folder
// makes the whole archive an error, before anything is written.
costep_status archive_unpack(const char *path, const char *folder, const costep_observer *observer,
                             costep_error *err);

typedef struct archive_member {
  const char *written_name;
  const char *name;  // Relative, with forward slashes. NULL if it leads out of the folder.
  uint64_t size;     // Unpacked, as declared.
  bool is_folder;
  bool is_link;
  bool is_encrypted;
  bool is_stored_without_size;  // It follows the content, in a data descriptor.
  bool needs_newer_zip;         // Than version 2.0.
  bool has_usual_method;        // Stored or deflated.
} archive_member;

typedef struct archive_listing {
  archive_member *members;
  size_t count;
} archive_listing;

// Reads only the archive's directory.
costep_status archive_list(const char *path, arena *memory, archive_listing *listing,
                           costep_error *err);

#endif
