#include "base/observer.h"

void observer_report(const Observer *observer, Progress progress, const struct Model *best) {
    if (observer && observer->progress)
        observer->progress(observer->context, &progress, best);
}

bool observer_wants_model(const Observer *observer) {
    return observer && observer->wants_model && observer->wants_model(observer->context);
}

StopReason observer_stop(const Observer *observer) {
    return observer && observer->stop ? observer->stop(observer->context) : STOP_NONE;
}

void observer_measuring(const Observer *observer, bool begins) {
    if (observer && observer->measuring)
        observer->measuring(observer->context, begins);
}

void observer_parallel(const Observer *observer, size_t count, ParallelTask task, void *argument) {
    if (count > 1 && observer && observer->parallel_for) {
        observer->parallel_for(observer->context, count, task, argument);
        return;
    }
    for (size_t i = 0; i < count; i++)
        task(argument, i);
}

Observer observer_silenced(const Observer *observer) {
    Observer silenced = observer ? *observer : (Observer){0};
    silenced.progress = NULL;
    silenced.wants_model = NULL;
    return silenced;
}
