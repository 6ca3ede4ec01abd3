/* The formats. Each has a test on the content, which may be anything, and a reading function. */
#pragma once

#include "read/reader.h"

bool ply_detect(Bytes content);
Status ply_read(Reader *reader, Bytes content);

bool pcd_detect(Bytes content);
Status pcd_read(Reader *reader, Bytes content);

/* True if the size agrees exactly with the count of facets. */
bool stl_is_binary(Bytes content);
bool stl_detect(Bytes content);
Status stl_read(Reader *reader, Bytes content);

bool obj_detect(Bytes content);
Status obj_read(Reader *reader, Bytes content);

bool off_detect(Bytes content);
Status off_read(Reader *reader, Bytes content);

bool ptx_detect(Bytes content);
Status ptx_read(Reader *reader, Bytes content);

bool raster_detect(Bytes content);
Status raster_read(Reader *reader, Bytes content);

bool iges_detect(Bytes content);
Status iges_read(Reader *reader, Bytes content);

/* Tables of points and matrices of heights: any other text. */
Status table_read(Reader *reader, Bytes content);

/* Fails, naming the cause, for content that is known to be none of the above. */
Status foreign_refuse(Bytes content, Error *error);
