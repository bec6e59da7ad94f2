#include "fmi/pages.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

typedef struct sharing {
  const struct link_map *library;
  int other_fd;
  size_t other_size;
} sharing;

// Reading whole pages also reads what a sanitizer has put between the constants.
__attribute__((no_sanitize("address"))) static int differ(const uint64_t *a, const uint64_t *b,
                                                          size_t size) {
  uint64_t differences = 0;
  for (size_t i = 0; i < size / sizeof *a; i++) {
    differences |= a[i] ^ b[i];
  }
  return differences != 0;
}

static void share_segment(const sharing *job, const Elf64_Phdr *segment) {
  size_t page = (size_t)getpagesize();
  size_t before = segment->p_vaddr % page;
  size_t size = (before + segment->p_filesz + page - 1) / page * page;
  if (segment->p_type != PT_LOAD || (segment->p_flags & (PF_R | PF_W)) != PF_R ||
      segment->p_offset + segment->p_filesz > job->other_size) {
    return;
  }
  void *own = (void *)(job->library->l_addr + segment->p_vaddr - before);
  int access = PROT_READ | (segment->p_flags & PF_X ? PROT_EXEC : 0);
  void *other =
      mmap(NULL, size, access, MAP_PRIVATE, job->other_fd, (off_t)(segment->p_offset - before));
  if (other != MAP_FAILED &&
      (differ(own, other, size) ||
       mremap(other, size, size, MREMAP_MAYMOVE | MREMAP_FIXED, own) == MAP_FAILED)) {
    munmap(other, size);
  }
}

static int visit(struct dl_phdr_info *loaded, size_t size, void *context) {
  (void)size;
  const sharing *job = context;
  if (loaded->dlpi_name != job->library->l_name) {
    return 0;
  }
  for (size_t i = 0; i < loaded->dlpi_phnum; i++) {
    share_segment(job, &loaded->dlpi_phdr[i]);
  }
  return 1;
}

void pages_share(void *library, const char *other_path) {
  sharing job = {.other_fd = open(other_path, O_RDONLY | O_CLOEXEC)};
  if (job.other_fd < 0) {
    return;
  }
  off_t end = lseek(job.other_fd, 0, SEEK_END);
  job.other_size = end > 0 ? (size_t)end : 0;
  if (dlinfo(library, RTLD_DI_LINKMAP, &job.library) == 0) {
    dl_iterate_phdr(visit, &job);
  }
  close(job.other_fd);
}
