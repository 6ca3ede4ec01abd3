/* A B-rep as bytes that are the same on every machine, to store it without loss. */
#pragma once

#include "base/status.h"
#include "geometry/brep/brep.h"

/* The bytes come from malloc. NULL when memory runs out. */
unsigned char *brep_pack(const Brep *brep, size_t *size);

/* Damaged bytes are STATUS_UNREADABLE. Free the B-rep whatever the status. */
Status brep_unpack(const unsigned char *bytes, size_t size, Brep *brep, Error *error);
