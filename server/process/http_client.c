#include "process/http_client.h"

#include <ctype.h>
#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>

struct HttpClient {
    CURL *handle; /* keeps its connection between calls */
    const char *ca_file;
};

HttpClient *http_client_create(const char *ca_file) {
    HttpClient *client = malloc(sizeof *client);
    if (!client || curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
        free(client);
        return NULL;
    }
    *client = (HttpClient){.handle = curl_easy_init(), .ca_file = ca_file};
    if (client->handle)
        return client;
    http_client_destroy(client);
    return NULL;
}

void http_client_destroy(HttpClient *client) {
    if (!client)
        return;
    curl_easy_cleanup(client->handle);
    curl_global_cleanup();
    free(client);
}

bool http_url_is_valid(const char *url) {
    CURLU *parsed = curl_url();
    const bool valid = parsed &&
                       (!strncasecmp(url, "http://", 7) || !strncasecmp(url, "https://", 8)) &&
                       curl_url_set(parsed, CURLUPART_URL, url, 0) == CURLUE_OK;
    curl_url_cleanup(parsed);
    return valid;
}

void http_append_escaped(Buffer *url, const char *text) {
    for (; *text; text++)
        if (isalnum((unsigned char)*text) || strchr("-._~", *text))
            buffer_append(url, text, 1);
        else
            buffer_format(url, "%%%02X", (unsigned char)*text);
}

static size_t receive(char *bytes, size_t one, size_t size, void *answer) {
    if (answer)
        buffer_append(answer, bytes, one * size);
    return answer && ((Buffer *)answer)->failed ? 0 : one * size;
}

static int ask_to_go_on(void *opaque, curl_off_t a, curl_off_t b, curl_off_t c, curl_off_t d) {
    (void)a, (void)b, (void)c, (void)d;
    const HttpCall *call = opaque;
    return !call->go_on(call->context);
}

static void set_options(const HttpClient *client, const HttpCall *call) {
    CURL *handle = client->handle;
    curl_easy_setopt(handle, CURLOPT_URL, call->url);
    curl_easy_setopt(handle, CURLOPT_USERAGENT, "batten/" BATTEN_VERSION);
    curl_easy_setopt(handle, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(handle, CURLOPT_CONNECTTIMEOUT, 10L);
    curl_easy_setopt(handle, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(handle, CURLOPT_LOW_SPEED_TIME, (long)call->patience);
    curl_easy_setopt(handle, CURLOPT_TIMEOUT, (long)call->time_limit);
    curl_easy_setopt(handle, CURLOPT_NOPROGRESS, 0L);
    curl_easy_setopt(handle, CURLOPT_XFERINFOFUNCTION, ask_to_go_on);
    curl_easy_setopt(handle, CURLOPT_XFERINFODATA, call);
    if (!getenv("no_proxy") && !getenv("NO_PROXY"))
        curl_easy_setopt(handle, CURLOPT_NOPROXY, "localhost,127.0.0.1,::1");
    if (client->ca_file)
        curl_easy_setopt(handle, CURLOPT_CAINFO, client->ca_file);
    if (call->body) {
        curl_easy_setopt(handle, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)call->body->size);
        curl_easy_setopt(handle, CURLOPT_POSTFIELDS, call->body->bytes);
    }
}

long http_call(HttpClient *client, const HttpCall *call, Buffer *answer, Error *error) {
    CURL *handle = client->handle;
    struct curl_slist *headers = NULL, *longer;
    const char *const *header = call->headers;
    for (; *header && (longer = curl_slist_append(headers, *header)); header++)
        headers = longer;
    set_options(client, call);
    curl_easy_setopt(handle, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(handle, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(handle, CURLOPT_WRITEDATA, answer);
    const CURLcode code = *header ? CURLE_OUT_OF_MEMORY : curl_easy_perform(handle);
    long status = 0;
    if (code == CURLE_OK)
        curl_easy_getinfo(handle, CURLINFO_RESPONSE_CODE, &status);
    if (status == 0) /* the longer message would quote the URL, which may hold a secret */
        error_describe(error, STATUS_INTERNAL, NULL, "%s.", curl_easy_strerror(code));
    curl_easy_reset(handle);
    curl_slist_free_all(headers);
    return status;
}
