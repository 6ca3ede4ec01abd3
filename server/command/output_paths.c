#include "command/output_paths.h"

#include "process/files.h"

#include <jansson.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

Status output_pattern_read(const char *text, OutputPattern *pattern, Error *error) {
    const char *dot = strrchr(file_base_name(text), '.');
    pattern->pattern = text;
    if (!dot)
        return FAIL(error, STATUS_INVALID, NULL,
                    "The extension of -o picks the export, and '%.200s' has none. There "
                    "are " EXPORT_EXTENSIONS ".",
                    text);
    return export_name_for(dot + 1, pattern->name, error);
}

void output_path(const OutputPattern *pattern, const char *scan, char path[PATH_MAX]) {
    const char *name = file_base_name(scan), *dot = strrchr(name, '.');
    const char *text = pattern->pattern, *mark = strstr(text, "{}");
    const int stem = dot && dot > name ? (int)(dot - name) : (int)strlen(name);
    if (mark)
        snprintf(path, PATH_MAX, "%.*s%.*s%s", (int)(mark - text), text, stem, name,
                 mark + strlen("{}"));
    else
        snprintf(path, PATH_MAX, "%s", text);
}

/* A file that exists is known by its inode, under whichever name; another by its path. Gives false
 * if it has been noted before. */
static bool note(json_t *taken, const char *path) {
    struct stat about;
    char inode[64];
    if (stat(path, &about) == 0) {
        snprintf(inode, sizeof inode, "%ju:%ju", (uintmax_t)about.st_dev, (uintmax_t)about.st_ino);
        path = inode;
    }
    const bool is_new = !json_object_get(taken, path);
    json_object_set_new_nocheck(taken, path, json_true());
    return is_new;
}

static Status check_path(json_t *taken, const char *path, Error *error) {
    char folder[PATH_MAX + 1];
    snprintf(folder, sizeof folder, "%.*s.", (int)(file_base_name(path) - path), path);
    if (access(folder, W_OK) != 0)
        return file_fail(error, "write", path);
    if (!note(taken, path))
        return FAIL(error, STATUS_INVALID, NULL,
                    "%.300s would be written twice, or over an input. In -o, {} stands for each "
                    "scan's name without its extension.",
                    path);
    return STATUS_OK;
}

Status output_paths_check(const OutputPattern *patterns, size_t pattern_count,
                          const char *const *scans, size_t scan_count, const char *nominal,
                          Error *error) {
    json_t *taken = json_object();
    Status status = taken ? STATUS_OK : FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < scan_count; i++)
        note(taken, scans[i]);
    if (nominal)
        note(taken, nominal);
    for (size_t i = 0; i < scan_count * pattern_count && status == STATUS_OK; i++) {
        char path[PATH_MAX];
        output_path(&patterns[i % pattern_count], scans[i / pattern_count], path);
        status = check_path(taken, path, error);
    }
    json_decref(taken);
    return status;
}
