/* The web page, its libraries, the example scans and the API's specification, all compiled into
 * the binary. Everything here is constant, so any thread may use it. */
#pragma once

#include "web/asset_table.h"

/* The asset at a decoded URL path, or NULL. "/" is the page. */
const WebAsset *web_asset_find(const char *path);

/* The Content-Security-Policy value to send with every asset. */
extern const char web_content_security_policy[];
