#include "http/reservation.h"

#include "http/reply.h"

bool request_reserve(Request *request, size_t bytes) {
    if (!budget_take(&request->service->budget, bytes)) {
        reply_no_memory(request, request->charged + bytes);
        return false;
    }
    request->charged += bytes;
    return true;
}

void request_settle(Request *request, size_t bytes) {
    buffer_free(&request->body);
    budget_charge(&request->service->budget, bytes);
    budget_return(&request->service->budget, request->charged);
    request->charged = bytes;
}
