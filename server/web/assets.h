/* The web page, its libraries, the example scans and the API's specification, all compiled into
 * the binary. Everything here is constant, so any thread may use it. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *path;
    const unsigned char *bytes;
    size_t size;
    const char *media_type; /* a whole Content-Type value */
    const char *etag;       /* a strong validator, with its quotes */
} WebAsset;

/* The asset at a decoded URL path, or NULL. "/" is the page. */
const WebAsset *web_asset_find(const char *path);

/* The Content-Security-Policy value to send with every asset. */
extern const char web_content_security_policy[];
