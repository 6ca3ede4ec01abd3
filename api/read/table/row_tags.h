/* Columns of labels that say what a row is, in tables where not every row is a point. */
#pragma once

#include "read/table/header.h"

/* Each is a column, or NO_COLUMN. */
typedef struct {
    size_t role;  /* "NOM" and "ACT": only the measured rows count */
    size_t point; /* "p" on the points, and other letters on other records */
    size_t axis;  /* "X", "Y", "Z": a row holds one coordinate */
    int dim;      /* of the points that such rows make */
} RowTags;

RowTags row_tags_find(const Shape *shape, const Block *block, const ReadOptions *options);

/* False for a row that its tags exclude. */
bool row_tags_admit(const RowTags *tags, const Row *row);

/* 0, 1 or 2; or -1 for a row that holds another quantity. */
int row_tags_axis(const RowTags *tags, const Row *row);
