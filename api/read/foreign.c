/* Content that holds no points that can be read, and what to tell its sender. */
#include "read/formats.h"

#include <string.h>

#define AS_TABLE "Export the points as a text table, PLY or PCD."
#define AS_TOPOGRAPHY "Export the heights as X3P, SDF or text."

static const struct {
    const char *start, *message;
} SIGNATURES[] = {
    {"PK\x03\x04", "This is a ZIP archive or a workbook within an archive. Unpack it."},
    {"\xd0\xcf\x11\xe0", "This is a workbook of the old kind (xls), one with a password, or "
                         "another Office or CAD document. Save a sheet as xlsx or CSV."},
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
    {"II*", "This is a TIFF image. " AS_TABLE},
    {"\x89HDF", "HDF5 files, such as Zygo's datx, are not read. " AS_TOPOGRAPHY},
    {"\\*File list", "Nanoscope files are not read. " AS_TOPOGRAPHY},
    {"DIGITAL SURF", "Digital Surf's files are not read. " AS_TOPOGRAPHY},
    {"DSCOMPRESSED", "Digital Surf's files are not read. " AS_TOPOGRAPHY},
    {"GWYP", "Gwyddion's own files are not read. " AS_TOPOGRAPHY},
    {"VCA DATA", "Dektak's OPDx files are not read. " AS_TOPOGRAPHY},
    {"VK4_", "Keyence's VK4 files are not read. " AS_TOPOGRAPHY},
    {"AliconaImaging", "Alicona's AL3D files are not read. " AS_TOPOGRAPHY},
    {"AutoCAD Binary DXF", "Binary DXF is not read. Save the drawing as ASCII DXF."},
    {"AC101", "This is a DWG drawing. Save it as ASCII DXF."},
    {"AC102", "This is a DWG drawing. Save it as ASCII DXF."},
    {"AC103", "This is a DWG drawing. Save it as ASCII DXF."},
    {"glTF", "glTF files are not read. Export the mesh as STL, PLY or OBJ."},
    {"MATLAB 5.0 MAT", "MAT files are not read. " AS_TABLE},
    {"# vtk DataFile", "VTK files are not read. " AS_TABLE},
    {"$MeshFormat", "Gmsh files are not read. " AS_TABLE},
    {"#VRML", "VRML files are not read. " AS_TABLE},
    {"ISO-10303-21", "A STEP file is a design, not a measurement. Store it as a nominal to inspect "
                     "a scan against it, or export its curves as IGES or DXF."},
    {"<?xml", "This is XML, but not QIF. Save the points as CSV, or a workbook as xlsx."},
    {"<svg", "SVG files are not read. Save the drawing as DXF."},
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
    return NULL;
}

/* Text has no NUL. Binary data without one, behind however long a header, has other controls. */
static bool is_binary(Bytes content) {
    enum { TAIL_SIZE = 1024, TEXT_BYTES_A_CONTROL = 32 };
    const Bytes tail = bytes_after(content, content.size - min_size(content.size, TAIL_SIZE));
    size_t controls = 0;
    for (size_t i = 0; i < tail.size; i++)
        controls +=
            (unsigned char)tail.bytes[i] < ' ' && (tail.bytes[i] < '\t' || tail.bytes[i] > '\r');
    return bytes_contain(content, '\0') || controls > 4 + tail.size / TEXT_BYTES_A_CONTROL;
}

static const char *name_content(Bytes content) {
    for (size_t i = 0; i < sizeof SIGNATURES / sizeof *SIGNATURES; i++)
        if (bytes_start_with(content, SIGNATURES[i].start))
            return SIGNATURES[i].message;
    if (content.size > 262 && memcmp(content.bytes + 257, "ustar", 5) == 0)
        return "This is a tar archive. Unpack it and send one file.";
    if (is_binary(content))
        return "This holds binary data, but is in none of the binary formats that are read, nor an "
               "STL file of the size that its header states. " AS_TABLE;
    return name_by_lines(content);
}

Status foreign_refuse(Bytes content, Error *error) {
    const char *message = name_content(content);
    return message ? FAIL_AT(error, 0, "%s", message) : STATUS_OK;
}

Status foreign_refuse_member(Bytes path, Error *error) {
    static const char *const MARKS[][2] = {
        {"content.xml",
         "This is an OpenDocument file, such as an ods workbook. Save it as xlsx or CSV."},
        {"xl/workbook.bin", "This is a binary workbook (xlsb). Save it as xlsx or CSV."},
        {"word/document.xml", "This is a Word document. " AS_TABLE},
        {"3D/3dmodel.model", "3MF files are not read. Export the mesh as STL, PLY or OBJ."},
    };
    for (size_t i = 0; i < sizeof MARKS / sizeof *MARKS; i++)
        if (bytes_is(path, MARKS[i][0]))
            return FAIL_AT(error, 0, "%s", MARKS[i][1]);
    return STATUS_OK;
}
