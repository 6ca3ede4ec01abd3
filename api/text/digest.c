#include "text/digest.h"

#include <openssl/sha.h>
#include <stdio.h>

bool digest_text(Bytes bytes, char text[DIGEST_TEXT_SIZE]) {
    unsigned char digest[SHA256_DIGEST_LENGTH];
    if (!SHA256((const unsigned char *)bytes.bytes, bytes.size, digest))
        return false;
    for (size_t i = 0; i < sizeof digest; i++)
        snprintf(text + 2 * i, 3, "%02x", digest[i]);
    return true;
}
