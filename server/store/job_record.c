#include "store/job_record.h"

#include "process/clock.h"

#include <stdio.h>
#include <string.h>
#include <sys/random.h>

static const char *const STATE_NAMES[JOB_STATE_COUNT] = {"queued", "running", "succeeded", "failed",
                                                         "cancelled"};

JobId job_id_new(void) {
    uint16_t noise[5] = {0};
    while (getrandom(noise, sizeof noise, 0) < 0)
        clock_sleep(0.01); /* only a signal during early boot interrupts so short a read */
    const uint64_t time = (uint64_t)clock_unix_ms();
    JobId id;
    snprintf(id.text, sizeof id.text, "%08x-%04x-7%03x-%04x-%04x%04x%04x", (uint32_t)(time >> 16),
             (uint16_t)time, noise[0] & 0xfffU, (noise[1] & 0x3fffU) | 0x8000U, noise[2], noise[3],
             noise[4]);
    return id;
}

bool job_id_parse(const char *text, size_t length, JobId *id) {
    if (length != JOB_ID_SIZE - 1 || strspn(text, "0123456789abcdef-") < length)
        return false;
    snprintf(id->text, sizeof id->text, "%.*s", JOB_ID_SIZE - 1, text);
    return true;
}

bool job_id_equal(const JobId *a, const JobId *b) {
    return strcmp(a->text, b->text) == 0;
}

const char *job_state_name(JobState state) {
    return STATE_NAMES[state];
}

JobState job_state_parse(const char *name) {
    JobState state = JOB_QUEUED;
    while (state < JOB_STATE_COUNT && strcmp(name, STATE_NAMES[state]) != 0)
        state++;
    return state;
}

#define BUFFERS_OF(job)                                                                            \
    {                                                                                              \
        &(job)->label, &(job)->owner, &(job)->source, &(job)->metadata, &(job)->nominal,           \
            &(job)->nominal_digest, &(job)->options, &(job)->input, &(job)->warnings,              \
            &(job)->progress, &(job)->error, &(job)->result, &(job)->scan, &(job)->outliers,       \
            &(job)->nominal_packed                                                                 \
    }

bool job_record_incomplete(const JobRecord *job) {
    const Buffer *const buffers[] = BUFFERS_OF(job);
    bool failed = false;
    for (size_t i = 0; i < sizeof buffers / sizeof(Buffer *); i++)
        failed |= buffers[i]->failed;
    return failed;
}

void job_record_free(JobRecord *job) {
    Buffer *const buffers[] = BUFFERS_OF(job);
    for (size_t i = 0; i < sizeof buffers / sizeof(Buffer *); i++)
        buffer_free(buffers[i]);
}
