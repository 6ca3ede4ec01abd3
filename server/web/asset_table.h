/* The table that embed.cmake generates. */
#pragma once

#include "web/assets.h"

extern const WebAsset web_assets[];
extern const size_t web_asset_count;
