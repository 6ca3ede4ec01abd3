/* The table that embed.cmake generates. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *path;
    const unsigned char *bytes;
    size_t size;
    const char *media_type; /* a whole Content-Type value */
    const char *etag;       /* a strong validator, with its quotes */
} WebAsset;

extern const WebAsset web_assets[];
extern const size_t web_asset_count;
