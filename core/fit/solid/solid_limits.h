/* The stated limits of a solid. */
#pragma once

enum { SOLID_MIN_POINTS = 4, SOLID_MAX_POINTS = 10000000, SOLID_MAX_FACES = 50000 };
