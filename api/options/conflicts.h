/* Options that are each valid but cannot hold together. */
#pragma once

#include "options/values.h"

Status conflicts_check(const Settings *settings, Error *error);
