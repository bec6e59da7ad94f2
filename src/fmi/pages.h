// Letting copies of one library share the memory of their code.
//
// Each copy has its own variables. With hundreds of copies that also had their own code, every call
// would miss the processor's caches.
#ifndef COSTEP_FMI_PAGES_H
#define COSTEP_FMI_PAGES_H

// Maps each read-only segment of the loaded library from the other file instead, if the bytes there
// are the same. So no outcome can differ, and neither can failing matter.
void pages_share(void *library, const char *other_path);

#endif
