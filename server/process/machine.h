/* What the machine, or the container, gives this process. */
#pragma once

#include "base/status.h"

/* The cores that the affinity mask and the control group's quota leave; at least 1. */
size_t machine_cores(void);

/* Physical memory in bytes, or the control group's limit if that is less. */
size_t machine_memory(void);

/* Holds OpenBLAS to one thread a call, and refuses a build that is wrong with several callers. */
Status machine_prepare_blas(Error *error);

/* A block this large is mapped on its own, in huge pages where the system has them. */
enum { MACHINE_LARGE_BLOCK = 4 << 20, MACHINE_HUGE_PAGE = 2 << 20 };

/* Makes the allocator give large blocks back at once. */
void machine_prepare_allocator(size_t workers);

/* Raises the limit on open files towards `wanted`, and gives the limit then in force. */
size_t machine_raise_file_limit(size_t wanted);
