/* A job as clients see it. Any thread. */
#pragma once

#include "job/job.h"
#include "store/job_record.h"

/* Without `with_result` the member is left out, as in a list. */
void job_json_render(const JobRecord *job, bool with_result, Buffer *json);

/* The job's `progress`, which for a job that has reported none says only its state. */
void job_json_progress(const JobRecord *job, Buffer *json);

/* The record as the api layer takes it. It borrows from the record and from `finished_at`. */
StoredJob job_as_stored(const JobRecord *job, const char *finished_at);

/* Takes over the submission's buffers. */
JobRecord job_from_submission(const JobId *id, Submission *submission);

/* Fills in the summary from the result. */
void job_summarise(JobRecord *job);

/* Fits the job, whose scan and nominal are loaded, and fills in its result. */
Status job_fit(JobRecord *job, const Observer *observer, Error *error);

/* Takes in a report; the fraction never runs backwards. */
void job_advance(Progress *progress, const Progress *report);

/* Fills in the state, the last progress and any error of a job that has run. */
void job_conclude(JobRecord *job, Status status, const Error *error, Progress progress);
