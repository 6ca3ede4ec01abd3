/* Doubles as short decimal text that reads back to the same bits. */
#pragma once

#include "text/buffer.h"

enum { NUMBER_TEXT_SIZE = 32 };

/* A finite value in JSON's syntax, such as 12, 0.1 or 1.5e-07, with a NUL. Returns the length. */
size_t number_print(double value, char text[NUMBER_TEXT_SIZE]);
void buffer_number(Buffer *buffer, double value);
