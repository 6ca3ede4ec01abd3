/* Fingerprints of scans and nominals. */
#pragma once

#include "text/span.h"

#include <stdbool.h>

enum { DIGEST_TEXT_SIZE = 65 };

/* SHA-256, in lower-case hexadecimal. False when memory runs out. */
bool digest_text(Bytes bytes, char text[DIGEST_TEXT_SIZE]);
