#include "command/export_names.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

Status export_name_for(const char *extension, char name[EXPORT_NAME_SIZE], Error *error) {
    static const char *const STEMS[] = {"model", "deviations", "report"};
    const char *usual = strcasecmp(extension, "stp") == 0   ? "step"
                        : strcasecmp(extension, "igs") == 0 ? "iges"
                                                            : extension;
    for (size_t i = 0; i < sizeof STEMS / sizeof *STEMS; i++) {
        snprintf(name, EXPORT_NAME_SIZE, "%s.%.16s", STEMS[i], usual);
        for (char *c = name; *c; c++)
            *c = (char)tolower((unsigned char)*c);
        if (job_output_needs(name).exists)
            return STATUS_OK;
    }
    return FAIL(error, STATUS_INVALID, NULL,
                "There is no export '%.40s'. There are " EXPORT_EXTENSIONS ".", extension);
}

bool export_takes_chord_tolerance(const char *name) {
    return strncmp(name, "model.", strlen("model.")) == 0 && strcmp(name, "model.json") != 0;
}
