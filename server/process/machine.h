/* What the machine, or the container, gives this process. */
#pragma once

#include "base/status.h"

/* The cores that the affinity mask and the control group's quota leave; at least 1. */
size_t machine_cores(void);

/* Physical memory in bytes, or the control group's limit if that is less. */
size_t machine_memory(void);

/* The bytes that `ulimit -v` and `ulimit -d` still let the process map; infinite without them. */
double machine_address_space(void);

/* A block this large is mapped on its own, in huge pages where the system has them. */
enum { MACHINE_LARGE_BLOCK = 4 << 20, MACHINE_HUGE_PAGE = 2 << 20 };

/* Makes the allocator give large blocks back at once. */
void machine_prepare_allocator(size_t arenas);

/* Raises the limit on open files towards `wanted`, and gives the limit then in force. */
size_t machine_raise_file_limit(size_t wanted);
