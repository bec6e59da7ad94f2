// libcurl is loaded only when it is needed: it brings some thirty libraries, which would make every
// other command start several times more slowly.
#include "system/download.h"

#define CURL_DISABLE_TYPECHECK
#include <curl/curl.h>
#include <dlfcn.h>

#include "base/observer.h"
#include "base/output.h"

enum { PATIENCE_S = 30, MOST_REDIRECTS = 10, LARGEST_GIB = 4 };

typedef struct curl_api {
  CURL *(*init)(void);
  CURLcode (*set)(CURL *, CURLoption, ...);
  CURLcode (*perform)(CURL *);
  void (*cleanup)(CURL *);
} curl_api;

typedef struct transfer {
  output file;
  uint64_t size;
  progress_ticker ticker;
  costep_status status;
  costep_error *err;
} transfer;

static costep_status load_curl(curl_api *curl, costep_error *err) {
  void *library = dlopen("libcurl.so.4", RTLD_NOW | RTLD_NODELETE);
  if (library) {
    *curl = (curl_api){dlsym(library, "curl_easy_init"), dlsym(library, "curl_easy_setopt"),
                       dlsym(library, "curl_easy_perform"), dlsym(library, "curl_easy_cleanup")};
    dlclose(library);
  }
  return library && curl->init && curl->set && curl->perform && curl->cleanup
             ? COSTEP_OK
             : costep_fail(err, COSTEP_UNSUPPORTED, "downloading needs libcurl4, which is missing");
}

static size_t take_bytes(char *data, size_t size, size_t count, void *context) {
  transfer *self = context;
  self->size += size * count;
  buffer_add(&self->file.pending, data, size * count);
  self->status =
      self->size >> 30 < LARGEST_GIB
          ? output_drain(&self->file, self->err)
          : costep_fail(self->err, COSTEP_LIMIT, "is larger than the limit of %d GiB", LARGEST_GIB);
  return self->status == COSTEP_OK ? size * count : 0;
}

static int look_up(void *context, curl_off_t total, curl_off_t done, curl_off_t to_send,
                   curl_off_t sent) {
  (void)total, (void)done, (void)to_send, (void)sent;
  transfer *self = context;
  if (self->status == COSTEP_OK && progress_due(&self->ticker)) {
    self->status = progress_report(&self->ticker, -1, self->err);
  }
  return self->status != COSTEP_OK;
}

// An address that was secure stays so, wherever it leads.
static costep_status fetch(const curl_api *curl, CURL *handle, const char *url, transfer *self) {
  char reason[CURL_ERROR_SIZE] = "the transfer failed";
  bool is_secure = url[strlen("http")] != ':';
  curl->set(handle, CURLOPT_URL, url);
  curl->set(handle, CURLOPT_FOLLOWLOCATION, 1L);
  curl->set(handle, CURLOPT_MAXREDIRS, (long)MOST_REDIRECTS);
#if LIBCURL_VERSION_NUM >= 0x075500
  curl->set(handle, CURLOPT_REDIR_PROTOCOLS_STR, is_secure ? "https" : "http,https");
#else
  curl->set(handle, CURLOPT_REDIR_PROTOCOLS, CURLPROTO_HTTPS | (is_secure ? 0L : CURLPROTO_HTTP));
#endif
  curl->set(handle, CURLOPT_FAILONERROR, 1L);
  curl->set(handle, CURLOPT_NOSIGNAL, 1L);
  curl->set(handle, CURLOPT_CONNECTTIMEOUT, (long)PATIENCE_S);
  curl->set(handle, CURLOPT_LOW_SPEED_LIMIT, 1L);
  curl->set(handle, CURLOPT_LOW_SPEED_TIME, (long)PATIENCE_S);
  curl->set(handle, CURLOPT_WRITEFUNCTION, take_bytes);
  curl->set(handle, CURLOPT_WRITEDATA, self);
  curl->set(handle, CURLOPT_NOPROGRESS, 0L);
  curl->set(handle, CURLOPT_XFERINFOFUNCTION, look_up);
  curl->set(handle, CURLOPT_XFERINFODATA, self);
  curl->set(handle, CURLOPT_ERRORBUFFER, reason);
  CURLcode result = curl->perform(handle);
  curl->set(handle, CURLOPT_ERRORBUFFER, NULL);
  TRY(self->status);
  return result == CURLE_OK ? output_commit(&self->file, self->err)
                            : costep_fail(self->err, COSTEP_IO, "cannot download: %s", reason);
}

costep_status download(const char *url, const char *path, const costep_observer *observer,
                       costep_error *err) {
  curl_api curl = {0};
  TRY(load_curl(&curl, err));
  CURL *handle = curl.init();
  transfer self = {.ticker = {.observer = observer}, .err = err};
  costep_status status = handle ? output_open(&self.file, path, err) : costep_fail_memory(err);
  status = status == COSTEP_OK ? fetch(&curl, handle, url, &self) : status;
  curl.cleanup(handle);
  output_close(&self.file);
  return status;
}
