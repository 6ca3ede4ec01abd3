/* The entry point that every Check program shares. */
#pragma once

#include <check.h>

/* Each test program defines this: it adds its tests to the case. */
void add_tests(TCase *tests);
