/* Wilcoxon's two-sided tests, with SciPy's statistics. Both return false when memory runs out. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double statistic, p_value;
} RankTest;

/* Paired samples. Zero differences are dropped and tied ranks averaged. */
bool wilcoxon_signed_rank(const double *a, const double *b, size_t count, RankTest *test);

/* Independent samples; the statistic is Mann and Whitney's U of `a`. */
bool wilcoxon_rank_sum(const double *a, size_t a_count, const double *b, size_t b_count,
                       RankTest *test);
