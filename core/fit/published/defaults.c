#include "fit/published/defaults.h"

double search_default_alpha_decay(size_t iterations) {
    return pow(1e-3, 1 / (double)iterations);
}

SearchOptions search_options_default(Kind kind, Method method) {
    const bool is_cuckoo = method == METHOD_CUCKOO || method == METHOD_IMPROVED_CUCKOO;
    const size_t iterations = is_cuckoo ? 2000 : method == METHOD_AMOSA ? 500 : 1000;
    return (SearchOptions){
        .population = 100,
        .iterations = iterations,
        .alpha = kind == KIND_FUNCTION ? 0.5 : 0.01,
        .alpha_decay = search_default_alpha_decay(iterations),
        .beta0 = 1,
        .gamma = 0.5,
        .mu = 2,
        .pa = 0.25,
        .pa_min = 0.1,
        .pa_max = 0.5,
        .step = 0.01,
        .levy_beta = 1.5,
        .weight = 0.8,
        .samples = 100,
        .min_gap = 4,
        .front_size = 100,
    };
}
