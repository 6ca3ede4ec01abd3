#include "jobs/webhook.h"

#include "jobs/job_json.h"
#include "process/files.h"
#include "process/http_client.h"
#include "process/log.h"

#include <inttypes.h>
#include <math.h>
#include <openssl/hmac.h>
#include <stdlib.h>
#include <string.h>

enum { KEY_BYTES_MIN = 24, KEY_TEXT_MAX = 256, HEADER_SIZE = 96 };

/* Seconds. A claim is renewed during the call, so that after a crash it soon runs out. */
static const double POLL_INTERVAL = 0.2, CALL_LIMIT = 20, CLAIM_LASTS = 5, RENEW_INTERVAL = 1.5;
static const double FIRST_RETRY = 1, LONGEST_RETRY = 300;

struct Webhook {
    HttpClient *client;
    unsigned char key[KEY_TEXT_MAX];
    int key_size;
};

typedef struct {
    Service *service;
    Claim claim;
    double renewed_at;
} Announcement;

static Status decode_secret(const char *text, Webhook *webhook, Error *error) {
    static const char PREFIX[] = "whsec_";
    text += strspn(text, " \t\r\n");
    if (strncmp(text, PREFIX, strlen(PREFIX)) == 0)
        text += strlen(PREFIX);
    const size_t length = strcspn(text, " \t\r\n");
    if (length <= KEY_TEXT_MAX)
        webhook->key_size = EVP_DecodeBlock(webhook->key, (const unsigned char *)text, (int)length);
    webhook->key_size -= (int)(length - strcspn(text, "= \t\r\n"));
    if (webhook->key_size < KEY_BYTES_MIN)
        return FAIL(error, STATUS_INVALID, NULL,
                    "The webhook's secret must be whsec_ and at least %d bytes in base64, as from: "
                    "echo whsec_$(openssl rand -base64 32)",
                    KEY_BYTES_MIN);
    return STATUS_OK;
}

Status webhook_open(const Config *config, Webhook **webhook, Error *error) {
    *webhook = calloc(1, sizeof **webhook);
    if (!*webhook || !((*webhook)->client = http_client_create(NULL)))
        return FAIL_NO_MEMORY(error);
    if (!http_url_is_valid(config->webhook))
        return FAIL(error, STATUS_INVALID, NULL, "--webhook takes an http:// or https:// URL.");
    Buffer secret = {0};
    Status status = file_read(config->webhook_secret_file, &secret, error);
    if (status == STATUS_OK)
        status = decode_secret(secret.bytes, *webhook, error);
    buffer_free(&secret);
    return status;
}

void webhook_close(Webhook *webhook) {
    if (webhook)
        http_client_destroy(webhook->client);
    free(webhook);
}

static void render_event(const JobRecord *job, Buffer *json) {
    char ended[TIMESTAMP_SIZE];
    clock_format(job->finished_at, ended);
    buffer_format(json,
                  "{\"type\":\"job.%s\",\"timestamp\":\"%s\",\"data\":", job_state_name(job->state),
                  ended);
    job_json_render(job, true, json);
    buffer_text(json, "}");
}

static bool sign(const Webhook *webhook, const Buffer *content, char header[HEADER_SIZE]) {
    unsigned char code[EVP_MAX_MD_SIZE], text[64];
    unsigned size;
    if (content->failed || !HMAC(EVP_sha256(), webhook->key, webhook->key_size,
                                 (const unsigned char *)content->bytes, content->size, code, &size))
        return false;
    EVP_EncodeBlock(text, code, (int)size);
    snprintf(header, HEADER_SIZE, "webhook-signature: v1,%s", (const char *)text);
    return true;
}

static bool keep_claim(void *context) {
    Announcement *announcement = context;
    if (clock_seconds() - announcement->renewed_at > RENEW_INTERVAL) {
        store_delay_announcement(announcement->service->store, &announcement->claim, CLAIM_LASTS);
        announcement->renewed_at = clock_seconds();
    }
    return !announcement->service->stopping;
}

/* What is signed is "id.timestamp.body". Gives the answer's status, or 0. */
static long post(Announcement *announcement, const JobRecord *job, Error *error) {
    const Service *service = announcement->service;
    const int64_t now = clock_unix_ms() / 1000;
    char id[HEADER_SIZE], timestamp[HEADER_SIZE], signature[HEADER_SIZE];
    snprintf(id, sizeof id, "webhook-id: msg_%s", job->id.text);
    snprintf(timestamp, sizeof timestamp, "webhook-timestamp: %" PRId64, now);
    Buffer content = {0};
    buffer_format(&content, "msg_%s.%" PRId64 ".", job->id.text, now);
    const size_t start = content.size;
    render_event(job, &content);
    long status = 0;
    if (sign(service->webhook, &content, signature)) {
        const HttpCall call = {.url = service->config->webhook,
                               .headers = (const char *[]){id, timestamp, signature,
                                                           "Content-Type: application/json",
                                                           "Expect:", NULL},
                               .body = &(Bytes){content.bytes + start, content.size - start},
                               .time_limit = CALL_LIMIT,
                               .go_on = keep_claim,
                               .context = announcement};
        status = http_call(service->webhook->client, &call, NULL, error);
    } else {
        (void)FAIL_NO_MEMORY(error);
    }
    buffer_free(&content);
    return status;
}

static void conclude(Service *service, const Claim *claim, long status, const Error *error) {
    const bool delivered = status >= 200 && status < 300;
    if (delivered) {
        store_end_announcement(service->store, claim);
        service->metrics.announced++;
    } else {
        const double delay = fmin(LONGEST_RETRY, FIRST_RETRY * exp2((double)claim->attempt - 1));
        store_delay_announcement(service->store, claim, delay);
        service->metrics.announcements_failed++;
    }
    Buffer line = log_begin(delivered ? "info" : "warning", "webhook");
    log_text(&line, "job", claim->id.text);
    log_number(&line, "attempt", (double)claim->attempt);
    log_number(&line, "status", (double)status);
    log_text(&line, "message", status ? NULL : error->message);
    log_end(&line);
}

/* False if there was nothing to do. The flush keeps a power cut from undoing an announced end. */
static bool announce_next(Service *service) {
    Announcement announcement = {.service = service, .renewed_at = clock_seconds()};
    if (!store_is_healthy(service->store) ||
        store_claim_announcement(service->store, CLAIM_LASTS, &announcement.claim) != STORE_OK)
        return false;
    JobRecord job;
    Error error;
    if (store_load(service->store, &announcement.claim.id, true, &job) == STORE_OK &&
        store_sync(service->store) == STORE_OK)
        conclude(service, &announcement.claim, post(&announcement, &job, &error), &error);
    job_record_free(&job);
    return true;
}

void webhook_run(Service *service) {
    while (!service->stopping)
        if (!announce_next(service))
            service_sleep(service, POLL_INTERVAL);
}
