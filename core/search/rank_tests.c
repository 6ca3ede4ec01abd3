#include "search/rank_tests.h"

#include "base/order.h"
#include "base/vec3.h"

#include <stdlib.h>

/* Up to these sample sizes, and without ties, the exact distributions are used. */
enum { EXACT_PAIRS = 50, EXACT_SMALLER_SAMPLE = 8 };

typedef struct {
    double sum;  /* of the ranks of the chosen items, counted from 1 */
    double ties; /* the sum of t^3 - t over the groups of t equal keys */
} RankSum;

/* Sorts `items`; those whose index is below `chosen` are summed. */
static RankSum sum_ranks(Ranked *items, size_t count, size_t chosen) {
    sort_ranked(items, count);
    RankSum ranks = {0};
    for (size_t first = 0, end = 0; first < count; first = end) {
        end = first + 1;
        while (end < count && items[end].key == items[first].key)
            end++;
        const double tied = (double)(end - first);
        ranks.ties += tied * tied * tied - tied;
        for (size_t i = first; i < end; i++)
            if (items[i].index < chosen)
                ranks.sum += (double)(first + end + 1) / 2;
    }
    return ranks;
}

static double normal_p_value(double distance, double variance) {
    return variance > 0 ? min_double(1, erfc(distance / sqrt(2 * variance))) : 1;
}

/* The chance that a random subset of 1 to n sums to `statistic` or less. */
static double signed_rank_tail(size_t n, size_t statistic) {
    double subsets[EXACT_PAIRS * (EXACT_PAIRS + 1) / 4 + 1] = {1};
    for (size_t rank = 1; rank <= n; rank++)
        for (size_t sum = statistic; sum >= rank; sum--)
            subsets[sum] += subsets[sum - rank];
    double total = 0;
    for (size_t sum = 0; sum <= statistic; sum++)
        total += subsets[sum];
    return ldexp(total, -(int)n);
}

bool wilcoxon_signed_rank(const double *a, const double *b, size_t count, RankTest *test) {
    Ranked *items = malloc((count + 1) * sizeof *items);
    if (!items)
        return false;
    size_t used = 0;
    for (size_t i = 0; i < count; i++)
        if (a[i] != b[i])
            items[used++] = (Ranked){fabs(a[i] - b[i]), a[i] > b[i] ? 0 : 1};
    const RankSum positive = sum_ranks(items, used, 1);
    free(items);

    const double n = (double)used, total = n * (n + 1) / 2;
    test->statistic = min_double(positive.sum, total - positive.sum);
    if (used == count && count <= EXACT_PAIRS && positive.ties == 0)
        test->p_value = min_double(1, 2 * signed_rank_tail(used, (size_t)test->statistic));
    else
        test->p_value = normal_p_value(total / 2 - test->statistic,
                                       total * (2 * n + 1) / 12 - positive.ties / 48);
    return true;
}

/* The chance of U <= statistic, or NAN without memory. The generating function of U is the product
 * of (1 - q^(n + i)) / (1 - q^i) * i / (n + i) for i = 1 to m. */
static double rank_sum_tail(size_t m, size_t n, size_t statistic) {
    double *chances = calloc(statistic + 1, sizeof *chances);
    if (!chances)
        return NAN;
    chances[0] = 1;
    double scale = 1, total = 0;
    for (size_t i = 1; i <= m; i++) {
        for (size_t u = statistic; u >= n + i; u--)
            chances[u] -= chances[u - n - i];
        for (size_t u = i; u <= statistic; u++)
            chances[u] += chances[u - i];
        scale *= (double)i / (double)(n + i);
    }
    for (size_t u = 0; u <= statistic; u++)
        total += chances[u];
    free(chances);
    return total * scale;
}

bool wilcoxon_rank_sum(const double *a, size_t a_count, const double *b, size_t b_count,
                       RankTest *test) {
    const size_t count = a_count + b_count, smaller = min_size(a_count, b_count);
    Ranked *items = malloc((count + 1) * sizeof *items);
    if (!items)
        return false;
    for (size_t i = 0; i < count; i++)
        items[i] = (Ranked){i < a_count ? a[i] : b[i - a_count], i};
    const RankSum ranks = sum_ranks(items, count, a_count);
    free(items);

    const double n = (double)count, pairs = (double)a_count * (double)b_count;
    test->statistic = ranks.sum - (double)a_count * (double)(a_count + 1) / 2;
    const double lower = min_double(test->statistic, pairs - test->statistic);
    if (smaller <= EXACT_SMALLER_SAMPLE && ranks.ties == 0) {
        const double tail = rank_sum_tail(smaller, count - smaller, (size_t)lower);
        test->p_value = min_double(1, 2 * tail);
        return !isnan(tail);
    }
    /* The half is the continuity correction. */
    test->p_value =
        normal_p_value(pairs / 2 - lower - 0.5, pairs / 12 * (n + 1 - ranks.ties / (n * (n - 1))));
    return true;
}
