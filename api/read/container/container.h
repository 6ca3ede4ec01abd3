/* The formats that come in a ZIP archive. */
#pragma once

#include "read/container/archive.h"
#include "read/reader.h"

bool workbook_detect(const Archive *archive);
Status workbook_read(Reader *reader, Archive *archive);

bool x3p_detect(const Archive *archive);
Status x3p_read(Reader *reader, Archive *archive);
