#include "http/ownership.h"

#include "http/reply.h"

#include <string.h>

const char *ownership_name(const Request *request) {
    return request->account && request->account->name[0] ? request->account->name : NULL;
}

const char *ownership_bound(const Request *request) {
    return request->account && request->account->role == ROLE_STATION ? request->account->name
                                                                      : NULL;
}

StoreResult ownership_load(const Request *request, const JobId *id, bool with_result,
                           JobRecord *job) {
    const StoreResult result = store_load(request->service->store, id, with_result, job);
    const char *bound = ownership_bound(request);
    const bool is_hidden = bound && !(job->owner.size && strcmp(job->owner.bytes, bound) == 0);
    return result == STORE_OK && is_hidden ? STORE_MISSING : result;
}

static bool may_see(Request *request, const char *segment, const JobId *id) {
    if (!ownership_bound(request) || !strstr(request->route->pattern, segment))
        return true;
    JobRecord job;
    const StoreResult result = ownership_load(request, id, false, &job);
    job_record_free(&job);
    if (result != STORE_OK)
        reply_store_failure(request, result);
    return result == STORE_OK;
}

void ownership_guard_work(Request *request) {
    if (may_see(request, "<a>", &request->id) && may_see(request, "<b>", &request->other_id))
        request->route->work(request);
}
