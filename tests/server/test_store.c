/* Runs on SQLite, or on PostgreSQL if BATTEN_TEST_DATABASE names a server. */
#include "process/clock.h"
#include "store/nominal_store.h"
#include "store/session.h"
#include "support/runner.h"

#include <ftw.h>
#include <libpq-fe.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { MAX_QUEUE = 200, LARGE_SCAN = (9 << 20) + 5 };

static const ClaimBounds ANY_JOB = {
    .memory = INT64_MAX, .hopeless = INT64_MAX, .crashes = INT64_MAX};

static char folder[32], url[512];
static StoreSettings settings;
static Store *store;

static Store *open_store(void) {
    Store *opened = NULL;
    Error error;
    ck_assert_msg(store_open(&settings, &opened, &error) == STATUS_OK, "%s", error.message);
    ck_assert(store_is_healthy(opened));
    return opened;
}

static void create_schema(const char *server) {
    char sql[64];
    snprintf(sql, sizeof sql, "CREATE SCHEMA test_%d", (int)getpid());
    PGconn *link = PQconnectdb(server);
    PGresult *result = PQexec(link, sql);
    ck_assert_msg(PQresultStatus(result) == PGRES_COMMAND_OK, "%s", PQerrorMessage(link));
    PQclear(result);
    PQfinish(link);
    snprintf(url, sizeof url, "%s%coptions=-csearch_path%%3Dtest_%d", server,
             strchr(server, '?') ? '&' : '?', (int)getpid());
    settings.url = url;
}

static void set_up(void) {
    snprintf(folder, sizeof folder, "/tmp/batten-store-XXXXXX");
    settings = (StoreSettings){
        .folder = mkdtemp(folder), .lease = 600, .max_queue = MAX_QUEUE, .connections = 9};
    const char *server = getenv("BATTEN_TEST_DATABASE");
    if (server)
        create_schema(server);
    store = open_store();
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status;
    (void)type;
    (void)walk;
    return remove(path);
}

static void tear_down(void) {
    store_close(store);
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void reopen(void) {
    store_close(store);
    store = open_store();
}

static JobRecord new_job(const char *label, size_t scan_size) {
    JobRecord job = {.id = job_id_new(), .memory = 1000, .time_limit = 2.5};
    if (label)
        buffer_text(&job.label, label);
    buffer_text(&job.options, "{\"kind\":\"curve\"}");
    buffer_text(&job.input, "{}");
    buffer_text(&job.warnings, "[]");
    ck_assert(buffer_reserve(&job.scan, scan_size));
    for (; job.scan.size < scan_size; job.scan.size++)
        job.scan.bytes[job.scan.size] = (char)(job.scan.size % 251);
    return job;
}

static StoreResult insert(JobRecord job, const char *key, JobId *id) {
    *id = job.id;
    const StoreResult result = store_insert(store, &job, key, id);
    job_record_free(&job);
    return result;
}

static JobId queue_job(const char *label) {
    JobId id;
    ck_assert_int_eq(insert(new_job(label, 100), NULL, &id), STORE_OK);
    return id;
}

static JobRecord claim_job(void) {
    JobRecord job;
    ck_assert_int_eq(store_claim(store, &ANY_JOB, &job), STORE_OK);
    return job;
}

static StoreResult succeed(JobRecord *job, const char *json) {
    job->state = JOB_SUCCEEDED;
    buffer_text(&job->result, json);
    buffer_append(&job->outliers, "\0\1", 2);
    const StoreResult result = store_finish(store, job);
    job_record_free(job);
    return result;
}

/* JOB_STATE_COUNT for a job that does not exist. */
static JobState state_of(JobId id) {
    JobRecord job;
    const StoreResult result = store_load(store, &id, false, &job);
    job_record_free(&job);
    ck_assert_int_ne(result, STORE_DOWN);
    return result == STORE_OK ? job.state : JOB_STATE_COUNT;
}

static bool has_scan_file(JobId id) {
    char path[128];
    snprintf(path, sizeof path, "%s/scans/%s", folder, id.text);
    return access(path, F_OK) == 0;
}

START_TEST(a_job_comes_back_as_it_went_in) {
    const char *label = "'); DROP TABLE jobs; -- $1 \xc3\xa9";
    JobRecord job = new_job(label, _i ? LARGE_SCAN : 100), loaded;
    JobId unused;
    ck_assert_int_eq(store_insert(store, &job, NULL, &unused), STORE_OK);
    ck_assert_int_eq(store_sync(store), STORE_OK);
    reopen();
    ck_assert_int_eq(store_load(store, &job.id, true, &loaded), STORE_OK);
    ck_assert_int_eq(store_load_scan(store, &loaded), STORE_OK);
    ck_assert_int_eq(loaded.state, JOB_QUEUED);
    ck_assert_str_eq(loaded.label.bytes, label);
    ck_assert_str_eq(loaded.options.bytes, job.options.bytes);
    ck_assert_double_eq_tol(loaded.time_limit, 2.5, 1e-9);
    ck_assert_int_eq(loaded.created_at, job.created_at);
    ck_assert_int_lt(llabs(loaded.created_at - clock_unix_ms()), 600000);
    ck_assert_int_eq(loaded.started_at, 0);
    ck_assert_ptr_null(loaded.result.bytes);
    ck_assert_uint_eq(loaded.scan.size, job.scan.size);
    ck_assert(memcmp(loaded.scan.bytes, job.scan.bytes, job.scan.size) == 0);

    ck_assert_int_eq(store_delete(store, &job.id), STORE_OK);
    ck_assert_int_eq(store_delete(store, &job.id), STORE_MISSING);
    ck_assert_int_eq(store_load_scan(store, &loaded), STORE_MISSING);
    ck_assert(!has_scan_file(job.id));
    job_record_free(&job);
    job_record_free(&loaded);
}
END_TEST

START_TEST(a_taken_key_names_the_first_job_even_when_the_queue_is_full) {
    JobId first, second;
    ck_assert_int_eq(insert(new_job(NULL, 100), "key", &first), STORE_OK);
    for (int i = 1; i < MAX_QUEUE; i++)
        queue_job(NULL);
    ck_assert_int_eq(insert(new_job(NULL, 100), "key", &second), STORE_DUPLICATE);
    ck_assert_str_eq(second.text, first.text);
    ck_assert_int_eq(insert(new_job(NULL, LARGE_SCAN), "other", &second), STORE_FULL);
    ck_assert_int_eq(state_of(second), JOB_STATE_COUNT);
    ck_assert(!has_scan_file(second));
    int64_t counts[JOB_STATE_COUNT];
    ck_assert_int_eq(store_count(store, counts), STORE_OK);
    ck_assert_int_eq(counts[JOB_QUEUED], MAX_QUEUE);
}
END_TEST

static void expect_claim(ClaimBounds bounds, JobId expected) {
    JobRecord job;
    ck_assert_int_eq(store_claim(store, &bounds, &job), STORE_OK);
    ck_assert_str_eq(job.id.text, expected.text);
    job_record_free(&job);
}

static JobId queue_with(size_t memory, Priority priority, bool is_long) {
    JobRecord job = new_job(NULL, 100);
    job.memory = memory;
    job.priority = priority;
    job.is_long = is_long;
    JobId id;
    ck_assert_int_eq(insert(job, NULL, &id), STORE_OK);
    return id;
}

START_TEST(only_a_short_job_passes_one_that_waits_for_memory) {
    const JobId large = queue_with(5000, PRIORITY_NORMAL, false);
    const JobId slow = queue_with(1000, PRIORITY_NORMAL, true), small = queue_job(NULL);
    ClaimBounds tight = {.memory = 1000, .hopeless = 5000};
    JobRecord job;
    ck_assert_int_eq(store_claim(store, &tight, &job), STORE_BLOCKED);
    tight.only_short = true;
    expect_claim(tight, small);
    ck_assert_int_eq(store_claim(store, &tight, &job), STORE_MISSING);
    expect_claim((ClaimBounds){.memory = 1000, .hopeless = 4999}, large);
    expect_claim(ANY_JOB, slow);
}
END_TEST

START_TEST(a_job_that_proved_long_keeps_its_place_but_passes_nothing) {
    const JobId first = queue_job(NULL), second = queue_job(NULL);
    const ClaimBounds only_short = {.memory = 1000, .only_short = true};
    expect_claim(only_short, first);
    ck_assert_int_eq(store_release(store, &(Claim){first, 1}, true), STORE_OK);
    queue_job(NULL);
    expect_claim(only_short, second);
    expect_claim(ANY_JOB, first);
}
END_TEST

START_TEST(a_priority_is_worth_a_quarter_of_an_hour) {
    const JobId old_and_low = queue_with(1000, PRIORITY_LOW, false);
    Session session;
    session_begin(&session, store, SESSION_WRITE);
    session_script(&session, "UPDATE jobs SET created_at = created_at - 1800001");
    ck_assert_int_eq(session_end(&session, STORE_OK), STORE_OK);
    const JobId low = queue_with(1000, PRIORITY_LOW, false), normal = queue_job(NULL);
    const JobId high = queue_with(1000, PRIORITY_HIGH, false);
    const JobId order[] = {old_and_low, high, normal, low};
    for (size_t i = 0; i < 4; i++)
        expect_claim(ANY_JOB, order[i]);
}
END_TEST

static void put_nominal(const char *name, const char *digest, size_t size, StoreResult expected) {
    NominalEntry entry = {.memory = 77};
    JobRecord filler = new_job(NULL, size);
    buffer_text(&entry.name, name);
    buffer_text(&entry.digest, digest);
    buffer_text(&entry.description, "{}");
    ck_assert_int_eq(store_put_nominal(store, &entry, &filler.scan), expected);
    nominal_entry_free(&entry);
    job_record_free(&filler);
}

START_TEST(a_version_of_a_nominal_lasts_while_a_name_or_a_job_has_it) {
    put_nominal("cam", "first", LARGE_SCAN, STORE_OK);
    JobRecord job = new_job(NULL, 100), expected = new_job(NULL, LARGE_SCAN);
    buffer_text(&job.nominal, "cam");
    buffer_text(&job.nominal_digest, "first");
    JobId id;
    ck_assert_int_eq(insert(job, NULL, &id), STORE_OK);
    put_nominal("cam", "second", 10, STORE_DUPLICATE);
    put_nominal("copy", "second", 10, STORE_OK);
    ck_assert_int_eq(store_delete_nominal(store, "cam"), STORE_OK);
    ck_assert_int_eq(store_delete_nominal(store, "cam"), STORE_MISSING);
    ck_assert_int_eq(store_drop_unused_nominal(store), STORE_MISSING);
    reopen();
    job = claim_job();
    ck_assert_int_eq(store_load_nominal(store, &job), STORE_OK);
    ck_assert_uint_eq(job.nominal_packed.size, LARGE_SCAN);
    ck_assert(memcmp(job.nominal_packed.bytes, expected.scan.bytes, LARGE_SCAN) == 0);
    ck_assert_int_eq(store_delete(store, &id), STORE_OK);
    ck_assert_int_eq(store_drop_unused_nominal(store), STORE_OK);
    ck_assert_int_eq(store_drop_unused_nominal(store), STORE_MISSING);
    ck_assert_int_eq(store_load_nominal(store, &job), STORE_MISSING);
    job_record_free(&job);
    job_record_free(&expected);
}
END_TEST

START_TEST(retention_removes_few_large_jobs_at_a_time) {
    enum { JOBS = 4 };
    for (int i = 0; i < JOBS; i++) {
        const JobId id = queue_job(NULL);
        ck_assert_int_eq(store_cancel(store, &id, NULL), STORE_OK);
    }
    Session session;
    session_begin(&session, store, SESSION_WRITE);
    session_script(&session, "UPDATE jobs SET scan_size = 100000000");
    ck_assert_int_eq(session_end(&session, STORE_OK), STORE_OK);
    int rounds = 0;
    while (store_expire(store, -1) == STORE_OK)
        rounds++;
    ck_assert_int_eq(rounds, JOBS);
}
END_TEST

START_TEST(only_the_latest_holder_can_end_a_job) {
    const JobId id = queue_job(NULL);
    JobRecord stale = claim_job();
    const Claim stale_claim = {id, stale.attempt};
    ck_assert_int_eq(store_release(store, &stale_claim, false), STORE_OK);
    JobRecord current = claim_job();
    ck_assert_int_eq(store_renew(store, &stale_claim, NULL, NULL), STORE_MISSING);
    ck_assert_int_eq(store_release(store, &stale_claim, false), STORE_MISSING);
    ck_assert_int_eq(succeed(&stale, "\"stale\""), STORE_MISSING);
    ck_assert_int_eq(succeed(&current, "\"current\""), STORE_OK);
    ck_assert_int_eq(succeed(&current, "\"again\""), STORE_MISSING);
    ck_assert_int_eq(store_cancel(store, &id, NULL), STORE_MISSING);
    JobRecord job;
    ck_assert_int_eq(store_load(store, &id, true, &job), STORE_OK);
    ck_assert_str_eq(job.result.bytes, "\"current\"");
    ck_assert_mem_eq(job.outliers.bytes, "\0\1", 2);
    ck_assert_int_eq(job.crashes, 0);
    job_record_free(&job);
}
END_TEST

START_TEST(a_cancel_beats_a_later_result) {
    const JobId id = queue_job(NULL);
    JobRecord job = claim_job();
    ck_assert_int_eq(store_cancel(store, &id, NULL), STORE_OK);
    ck_assert_int_eq(succeed(&job, "1"), STORE_MISSING);
    ck_assert_int_eq(state_of(id), JOB_CANCELLED);
}
END_TEST

START_TEST(the_third_crash_fails_a_job) {
    settings.lease = -1; /* every lease has run out from the start */
    reopen();
    const JobId id = queue_job(NULL);
    JobRecord job;
    for (int64_t crashes = 0; crashes < 3; crashes++) {
        const ClaimBounds bounds = {.memory = INT64_MAX, .crashes = crashes - 1};
        ck_assert_int_eq(store_claim(store, &bounds, &job), STORE_MISSING);
        job = claim_job();
        job_record_free(&job);
        ck_assert_int_eq(store_recover(store, "{}", &job), STORE_OK);
        ck_assert_int_eq(job.state, crashes < 2 ? JOB_QUEUED : JOB_FAILED);
        ck_assert_pstr_eq(job.error.bytes, crashes < 2 ? NULL : "{}");
        job_record_free(&job);
        ck_assert_int_eq(store_recover(store, "{}", &job), STORE_MISSING);
    }
    ck_assert_int_eq(state_of(id), JOB_FAILED);
}
END_TEST

START_TEST(a_lease_protects_a_job_only_where_other_daemons_may_live) {
    queue_job(NULL);
    JobRecord job = claim_job();
    job_record_free(&job);
    reopen();
    ck_assert_int_eq(store_recover(store, "{}", &job), settings.url ? STORE_MISSING : STORE_OK);
    job_record_free(&job);
}
END_TEST

static void append_label(void *labels, JobRecord *job) {
    buffer_text(labels, job->label.bytes);
}

static void expect_list(JobFilter filter, const char *expected) {
    Buffer labels = {0};
    buffer_text(&labels, "");
    ck_assert_int_eq(store_list(store, &filter, append_label, &labels), STORE_OK);
    ck_assert_str_eq(labels.bytes, expected);
    buffer_free(&labels);
}

START_TEST(lists_are_filtered_and_newest_first) {
    queue_job("a");
    const JobId second = queue_job("b");
    queue_job("c");
    queue_job("b");
    ck_assert_int_eq(store_cancel(store, &second, NULL), STORE_OK);
    expect_list((JobFilter){.before = INT64_MAX, .limit = 3}, "bcb");
    expect_list((JobFilter){.before = 3, .limit = 9}, "ba");
    expect_list((JobFilter){.state = "queued", .before = INT64_MAX, .limit = 9}, "bca");
    expect_list((JobFilter){.label = "b", .before = INT64_MAX, .limit = 9}, "bb");
    expect_list((JobFilter){.state = "cancelled", .label = "b", .before = INT64_MAX, .limit = 9},
                "b");
    expect_list((JobFilter){.label = "%", .before = INT64_MAX, .limit = 9}, "");
}
END_TEST

START_TEST(only_jobs_that_ended_long_enough_ago_expire) {
    JobId ended;
    ck_assert_int_eq(insert(new_job(NULL, LARGE_SCAN), NULL, &ended), STORE_OK);
    const JobId waiting = queue_job(NULL);
    ck_assert_int_eq(store_cancel(store, &ended, NULL), STORE_OK);
    ck_assert_int_eq(store_expire(store, 3600), STORE_MISSING);
    ck_assert_int_eq(store_expire(store, -1), STORE_OK);
    ck_assert_int_eq(state_of(ended), JOB_STATE_COUNT);
    ck_assert_int_eq(state_of(waiting), JOB_QUEUED);
    ck_assert(!has_scan_file(ended));
}
END_TEST

static void *claim_all(void *claims) {
    JobRecord job;
    while (store_claim(store, &ANY_JOB, &job) == STORE_OK) {
        ((atomic_int *)claims)[job.sequence - 1]++;
        succeed(&job, "1");
        store_sync(store);
    }
    return NULL;
}

START_TEST(racing_workers_claim_each_job_once) {
    enum { THREADS = 12, JOBS = 120 };
    for (int i = 0; i < JOBS; i++)
        queue_job(NULL);
    static atomic_int claims[JOBS];
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, claim_all, claims), 0);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    for (int i = 0; i < JOBS; i++)
        ck_assert_int_eq(claims[i], 1);
    int64_t counts[JOB_STATE_COUNT];
    ck_assert_int_eq(store_count(store, counts), STORE_OK);
    ck_assert_int_eq(counts[JOB_SUCCEEDED], JOBS);
}
END_TEST

START_TEST(a_newer_schema_is_refused) {
    Session session;
    session_begin(&session, store, SESSION_WRITE);
    session_run(&session, SQL_SET_VERSION, VALUES(value_integer(1000)), NULL, NULL);
    ck_assert_int_eq(session_end(&session, STORE_OK), STORE_OK);
    store_close(store);
    Error error;
    ck_assert_int_eq(store_open(&settings, &store, &error), STATUS_INVALID);
    ck_assert_ptr_nonnull(strstr(error.message, "version 1000"));
    char fresh[64];
    snprintf(fresh, sizeof fresh, "%s/fresh", folder);
    settings = (StoreSettings){.folder = fresh};
    store = open_store();
}
END_TEST

START_TEST(a_scan_without_a_job_is_swept_at_the_start) {
    JobRecord job = new_job(NULL, 100);
    Error error;
    ck_assert_int_eq(folder_write_scan(store->folder, &job.id, &job.scan, &error), STATUS_OK);
    ck_assert(has_scan_file(job.id));
    reopen();
    ck_assert(!has_scan_file(job.id));
    job_record_free(&job);
}
END_TEST

static void note_news(void *heard, const News *news) {
    buffer_format(heard, "%c%s", (char)news->kind, news->text);
}

START_TEST(news_reaches_the_other_daemons_in_order) {
    Store *other = open_store();
    Buffer heard = {0}, echo = {0}, preview = {0};
    store_listen(other, 0, note_news, &heard);
    store_listen(store, 0, note_news, &echo);
    const JobId id = queue_job(NULL);
    JobRecord job = claim_job();
    ck_assert_int_eq(store_renew(store, &(Claim){id, job.attempt}, "[1]", NULL), STORE_OK);
    ck_assert_int_eq(store_renew(store, &(Claim){id, job.attempt}, "[2]", "[2,3]"), STORE_OK);
    ck_assert_int_eq(store_load_preview(other, &id, &preview), STORE_OK);
    ck_assert_int_eq(succeed(&job, "1"), STORE_OK);
    while (!strchr(heard.bytes, NEWS_ENDED))
        store_listen(other, 1, note_news, &heard);
    store_listen(store, 0.05, note_news, &echo);
    ck_assert_str_eq(heard.bytes, "gqp[1]m[2]e");
    ck_assert_str_eq(echo.bytes, "g");
    ck_assert_str_eq(preview.bytes, "[2,3]");
    buffer_free(&heard);
    buffer_free(&echo);
    buffer_free(&preview);
    store_close(other);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, a_job_comes_back_as_it_went_in, 0, 2);
    tcase_add_test(tests, a_taken_key_names_the_first_job_even_when_the_queue_is_full);
    tcase_add_test(tests, only_a_short_job_passes_one_that_waits_for_memory);
    tcase_add_test(tests, a_job_that_proved_long_keeps_its_place_but_passes_nothing);
    tcase_add_test(tests, a_priority_is_worth_a_quarter_of_an_hour);
    tcase_add_test(tests, a_version_of_a_nominal_lasts_while_a_name_or_a_job_has_it);
    tcase_add_test(tests, retention_removes_few_large_jobs_at_a_time);
    tcase_add_test(tests, only_the_latest_holder_can_end_a_job);
    tcase_add_test(tests, a_cancel_beats_a_later_result);
    tcase_add_test(tests, the_third_crash_fails_a_job);
    tcase_add_test(tests, a_lease_protects_a_job_only_where_other_daemons_may_live);
    tcase_add_test(tests, lists_are_filtered_and_newest_first);
    tcase_add_test(tests, only_jobs_that_ended_long_enough_ago_expire);
    tcase_add_test(tests, racing_workers_claim_each_job_once);
    tcase_add_test(tests, a_newer_schema_is_refused);
    tcase_add_test(tests, getenv("BATTEN_TEST_DATABASE")
                              ? news_reaches_the_other_daemons_in_order
                              : a_scan_without_a_job_is_swept_at_the_start);
}
