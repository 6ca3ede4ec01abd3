#include "process/machine.h"

#include <limits.h>
#include <malloc.h>
#include <math.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define CGROUP_ROOT "/sys/fs/cgroup"

/* The `index`-th number of a control file. Infinite if there is none, or it says "max" or -1. */
static double read_limit(const char *folder, const char *name, int index) {
    char path[PATH_MAX + 64], text[64];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return INFINITY;
    char *cursor = fgets(text, sizeof text, file);
    fclose(file);
    double value = 0;
    for (int i = 0; cursor && i <= index; i++)
        value = strtod(cursor, &cursor);
    return value > 0 ? value : INFINITY;
}

static double group_cores(const char *folder) {
    return read_limit(folder, "cpu.max", 0) / read_limit(folder, "cpu.max", 1);
}

static double group_memory(const char *folder) {
    return read_limit(folder, "memory.max", 0);
}

/* The least limit of the process's version 2 group and its ancestors. fmin passes over NaN. */
static double least_limit(double (*limit)(const char *folder)) {
    char folder[PATH_MAX] = CGROUP_ROOT, line[PATH_MAX / 2];
    FILE *file = fopen("/proc/self/cgroup", "re");
    while (file && fgets(line, sizeof line, file))
        if (strncmp(line, "0::", 3) == 0)
            snprintf(folder, sizeof folder, CGROUP_ROOT "%.*s", (int)strcspn(line + 3, "\n"),
                     line + 3);
    if (file)
        fclose(file);
    double least = INFINITY;
    for (; strlen(folder) >= strlen(CGROUP_ROOT); *strrchr(folder, '/') = '\0')
        least = fmin(least, limit(folder));
    return least;
}

size_t machine_cores(void) {
    cpu_set_t set;
    double cores = sched_getaffinity(0, sizeof set, &set) == 0
                       ? (double)CPU_COUNT(&set)
                       : (double)sysconf(_SC_NPROCESSORS_ONLN);
    cores = fmin(cores, least_limit(group_cores));
    cores = fmin(cores, read_limit(CGROUP_ROOT "/cpu", "cpu.cfs_quota_us", 0) /
                            read_limit(CGROUP_ROOT "/cpu", "cpu.cfs_period_us", 0));
    return (size_t)fmax(1, ceil(cores));
}

size_t machine_memory(void) {
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    bytes = fmin(bytes, least_limit(group_memory));
    return (size_t)fmin(bytes, read_limit(CGROUP_ROOT "/memory", "memory.limit_in_bytes", 0));
}

/* The `index`-th figure of /proc/self/statm, in bytes. */
static double mapped_bytes(int index) {
    const double pages = read_limit("/proc/self", "statm", index);
    return isfinite(pages) ? pages * (double)sysconf(_SC_PAGESIZE) : 0;
}

static double left_under(int resource, double used) {
    struct rlimit limit;
    if (getrlimit((unsigned)resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return fmax(0, (double)limit.rlim_cur - used);
}

double machine_address_space(void) {
    return fmin(left_under(RLIMIT_AS, mapped_bytes(0)), left_under(RLIMIT_DATA, mapped_bytes(5)));
}

void machine_prepare_allocator(size_t arenas) {
#ifdef M_ARENA_MAX
    /* Left alone, glibc raises both thresholds to the largest block seen, for every thread. */
    mallopt(M_MMAP_THRESHOLD, MACHINE_LARGE_BLOCK);
    mallopt(M_TRIM_THRESHOLD, 4 * MACHINE_LARGE_BLOCK);
    mallopt(M_ARENA_MAX, (int)arenas);
#else
    (void)arenas;
#endif
}

size_t machine_raise_file_limit(size_t wanted) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0)
        return wanted;
    const struct rlimit raised = {wanted < limit.rlim_max ? wanted : limit.rlim_max,
                                  limit.rlim_max};
    const bool changed = raised.rlim_cur > limit.rlim_cur && !setrlimit(RLIMIT_NOFILE, &raised);
    return changed ? raised.rlim_cur : limit.rlim_cur;
}
