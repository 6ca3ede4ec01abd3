#include "fit/surface/solver/trial.h"

#include <stdlib.h>

bool solver_may_continue(Solver *solver) {
    const StopReason reason = observer_stop(solver->observer);
    if (reason == STOP_CANCEL && solver->status == STATUS_OK)
        solver->status = STATUS_CANCELLED;
    solver->out_of_time |= reason == STOP_DEADLINE;
    return solver->status == STATUS_OK && !solver->out_of_time;
}

bool trial_place(Solver *solver, Trial *trial, const Trial *source) {
    const Sample *sample = &solver->sample;
    free(trial->feet);
    trial->feet = malloc(sample->count * sizeof(Foot));
    if (!solver_check(solver, trial->feet))
        return false;
    if (source)
        memcpy(trial->feet, source->feet, sample->count * sizeof(Foot));
    for (size_t i = 0; !source && i < sample->count; i++)
        trial->feet[i] =
            (Foot){.uv = {sample->observations[i].home[0], sample->observations[i].home[1]}};
    return true;
}

bool trial_copy(Solver *solver, Trial *copy, const Trial *trial) {
    trial_free(copy);
    *copy = *trial;
    copy->feet = NULL;
    return solver_check(solver, surface_copy(&copy->net.surface, &trial->net.surface)) &&
           trial_place(solver, copy, trial);
}

void trial_move(Trial *to, Trial *from) {
    trial_free(to);
    *to = *from;
    *from = (Trial){0};
}

void trial_free(Trial *trial) {
    surface_free(&trial->net.surface);
    free(trial->feet);
    *trial = (Trial){0};
}
