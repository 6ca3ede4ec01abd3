/* Content that holds no points that can be read, and what to tell its sender. */
#include "read/formats.h"

#include <string.h>

#define AS_TABLE "Export the points as a text table, PLY or PCD."

static const struct {
    const char *start, *message;
} SIGNATURES[] = {
    {"PK\x03\x04", "This is a spreadsheet workbook (xlsx, ods) or another ZIP archive. Save the "
                   "sheet as CSV, or unpack the archive; gzip is the one packing that is read."},
    {"\xd0\xcf\x11\xe0", "This is a spreadsheet workbook (xls) or another Office document. Save "
                         "the sheet as CSV."},
    {"\x1f\x8b", "This is packed with gzip twice, or was sent with curl -d, which drops bytes. "
                 "Pack it once and use --data-binary."},
    {"BZh9", "This is packed with bzip2. Unpack it, or use gzip."},
    {"\xfd"
     "7zXZ",
     "This is packed with xz. Unpack it, or use gzip."},
    {"7z\xbc\xaf", "This is a 7-Zip archive. Unpack it, or use gzip."},
    {"\x28\xb5\x2f\xfd", "This is packed with Zstandard. Unpack it, or use gzip."},
    {"%PDF-", "This is a PDF document. " AS_TABLE},
    {"{\\rtf", "This is a rich text document. Save it as plain text."},
    {"\x89PNG", "This is a PNG image. " AS_TABLE},
    {"\xff\xd8\xff", "This is a JPEG image. " AS_TABLE},
    {"LASF", "LAS and LAZ files are not read. " AS_TABLE},
    {"ASTM-E57", "E57 files are not read. " AS_TABLE},
    {"\x93NUMPY", "NumPy files are not read. " AS_TABLE},
    {"MATLAB 5.0 MAT", "MAT files are not read. " AS_TABLE},
    {"# vtk DataFile", "VTK files are not read. " AS_TABLE},
    {"$MeshFormat", "Gmsh files are not read. " AS_TABLE},
    {"#VRML", "VRML files are not read. " AS_TABLE},
    {"ISO-10303-21", "STEP files are written, but not read. Export the curves as IGES."},
    {"<?xml", "This is XML, perhaps a spreadsheet workbook. Save the points as CSV."},
    {"<!DOCTYPE", "This is a web page. Send the file itself, not the page that shows it."},
    {"<html", "This is a web page or a spreadsheet saved as one. Save the points as CSV."},
    {"version https://git-lfs", "This is a Git LFS pointer. Fetch the file that it stands for."},
};

static const char *name_by_lines(Bytes content) {
    Lines lines = {.rest = content};
    Bytes first, second;
    if (!lines_next_filled(&lines, &first))
        return "The file is empty.";
    if (!lines_next_filled(&lines, &second)) {
        if (first.bytes[0] == '@')
            return "The body is a file's name, not its content. With curl, use --data-binary "
                   "@FILE.";
        if (bytes_end(first) != bytes_end(content) && first.size < 80)
            return "The file has a single line: too few points, or a header without rows.";
        return "The body is a single line, which cannot hold a table. curl -d strips line ends: "
               "use --data-binary.";
    }
    if (second.bytes[0] == '{' && (bytes_start_with(first, "//") || bytes_start_with(first, "```")))
        return "This looks like JSON under a comment or a code fence. Start the body with its "
               "brace.";
    if ((bytes_is(first, "0") && bytes_is(second, "section")) ||
        (bytes_is(first, "999") && lines_next(&lines, &second) && lines_next(&lines, &second) &&
         bytes_among(bytes_trim(second), "section 999")))
        return "DXF files are written, but not read. Export the curves as IGES.";
    return NULL;
}

static const char *name_content(Bytes content) {
    for (size_t i = 0; i < sizeof SIGNATURES / sizeof *SIGNATURES; i++)
        if (bytes_start_with(content, SIGNATURES[i].start))
            return SIGNATURES[i].message;
    if (content.size > 262 && memcmp(content.bytes + 257, "ustar", 5) == 0)
        return "This is a tar archive. Unpack it and send one file.";
    if (bytes_contain((Bytes){content.bytes, min_size(content.size, 4096)}, '\0'))
        return "This is binary data, but not a PLY or PCD file, nor an STL file of the size that "
               "its header states.";
    return name_by_lines(content);
}

Status foreign_refuse(Bytes content, Error *error) {
    const char *message = name_content(content);
    return message ? FAIL_AT(error, 0, "%s", message) : STATUS_OK;
}
