// The version that the build gave this library.
#include <costep/base.h>

const char *costep_version(void) {
  return COSTEP_VERSION;
}
