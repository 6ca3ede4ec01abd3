/* Runs a fuzz target without libFuzzer: on each file named, and on each of its beginnings. */
#include "fuzz.h"

#include <string.h>

enum { MAX_FILE_SIZE = 1 << 16, MAX_BEGINNINGS = 300 };

/* The copy has the exact size, so that a sanitizer sees any read past its end. */
static int run_on_copy(const uint8_t *data, size_t size) {
    uint8_t *copy = malloc(size);
    REQUIRE(copy);
    const int result = LLVMFuzzerTestOneInput(memcpy(copy, data, size), size);
    free(copy);
    return result;
}

int main(int argc, char **argv) {
    static uint8_t data[MAX_FILE_SIZE];
    REQUIRE(argc > 1);
    for (int i = 1; i < argc; i++) {
        puts(argv[i]);
        fflush(stdout);
        FILE *file = fopen(argv[i], "rb");
        REQUIRE(file);
        const size_t size = fread(data, 1, sizeof data, file);
        fclose(file);
        REQUIRE(size > 0 && size < sizeof data);
        REQUIRE(run_on_copy(data, size) == 0);
        for (size_t part = 1; part < size; part += 1 + size / MAX_BEGINNINGS)
            run_on_copy(data, part);
    }
    return EXIT_SUCCESS;
}
