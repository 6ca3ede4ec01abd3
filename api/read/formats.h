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

bool dxf_detect(Bytes content);
Status dxf_read(Reader *reader, Bytes content);

bool qif_detect(Bytes content);
Status qif_read(Reader *reader, Bytes content);

bool e57_detect(Bytes content);
Status e57_read(Reader *reader, Bytes content);

bool las_detect(Bytes content);
Status las_read(Reader *reader, Bytes content);

bool npy_detect(Bytes content);
Status npy_read(Reader *reader, Bytes content);

bool sdf_detect(Bytes content);
Status sdf_read(Reader *reader, Bytes content);

bool smd_detect(Bytes content);
Status smd_read(Reader *reader, Bytes content);

bool surfer_detect(Bytes content);
Status surfer_read(Reader *reader, Bytes content);

bool talysurf_detect(Bytes content);
Status talysurf_read(Reader *reader, Bytes content);

bool zygo_detect(Bytes content);
Status zygo_read(Reader *reader, Bytes content);

bool dmis_detect(Bytes content);
Status dmis_read(Reader *reader, Bytes content);

bool pcdmis_detect(Bytes content);
Status pcdmis_read(Reader *reader, Bytes content);

bool keyed_rows_detect(Bytes content);
Status keyed_rows_read(Reader *reader, Bytes content);

/* Tables of points and matrices of heights: any other text. */
Status table_read(Reader *reader, Bytes content);

/* Fails, naming the cause, for content that is known to be none of the above. */
Status foreign_refuse(Bytes content, Error *error);

/* The same for the path of a file in a ZIP archive. */
Status foreign_refuse_member(Bytes path, Error *error);
