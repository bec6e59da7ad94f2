#include "ssp/budget.h"

#include <string.h>
#include <sys/stat.h>

#include "fmi/archive.h"

enum {
  MOST_MEMORY_MIB = 256,
  MOST_EFFORT_MB = 500,
  LONGEST_NAME = 1024,
  SIZE_OF_EMPTY_FILE = 4096,
};

costep_status ssp_check_memory(const arena *memory, costep_error *err) {
  return memory->total >> 20 < MOST_MEMORY_MIB
             ? COSTEP_OK
             : costep_fail(err, COSTEP_LIMIT, "the description outgrows the limit of %d MiB",
                           MOST_MEMORY_MIB);
}

costep_status ssp_check_name(const char *name, costep_error *err) {
  return strnlen(name, LONGEST_NAME + 1) <= LONGEST_NAME
             ? COSTEP_OK
             : costep_fail(err, COSTEP_LIMIT,
                           "the name '%.40s...' is longer than the limit of %d bytes", name,
                           LONGEST_NAME);
}

costep_status ssp_spend(ssp_budget *budget, uint64_t effort, costep_error *err) {
  budget->effort += effort;
  return budget->effort / 1000000 < MOST_EFFORT_MB
             ? COSTEP_OK
             : costep_fail(err, COSTEP_LIMIT,
                           "with each part written out wherever it is used, the description "
                           "outgrows the limit of %d MB",
                           MOST_EFFORT_MB);
}

static uint64_t sum_up_to_most(uint64_t a, uint64_t b) {
  return a + b < a ? UINT64_MAX : a + b;
}

// What is wrong with an archive is left for its reader to say.
costep_status ssp_spend_on_archive(ssp_budget *budget, const char *path, bool is_inside_another,
                                   costep_error *err) {
  arena memory = {0};
  archive_listing listing = {0};
  struct stat facts;
  costep_status status = archive_list(path, &memory, &listing, NULL);
  for (size_t i = 0; status == COSTEP_OK && i < listing.count; i++) {
    budget->unpacked_size =
        sum_up_to_most(budget->unpacked_size + SIZE_OF_EMPTY_FILE, listing.members[i].size);
    status = budget->unpacked_size > INT64_MAX ? COSTEP_LIMIT : status;
  }
  arena_free(&memory);
  if (status == COSTEP_NO_MEMORY) {
    return costep_fail_memory(err);
  }
  budget->packed_size +=
      !is_inside_another && stat(path, &facts) == 0 ? (uint64_t)facts.st_size : 0;
  return budget->unpacked_size <= archive_allowance(budget->packed_size)
             ? COSTEP_OK
             : costep_fail(err, COSTEP_LIMIT,
                           "with the archives inside it, it unpacks to more than the limit of %d "
                           "MiB plus %d times its size",
                           ARCHIVE_MODEST_MIB, ARCHIVE_GREATEST_RATIO);
}
