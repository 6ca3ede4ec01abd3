/* Which columns of a table are read. */
#pragma once

#include "read/table/found_table.h"

/* Fills the table's last three members, and sets the dimension of the scan. */
Status columns_choose(Reader *reader, Table *table);
