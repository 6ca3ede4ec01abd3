/* number_parse must agree with strtod on whatever it takes for a number. */
#include "fuzz.h"
#include "text/number_parse.h"

#include <math.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *text = (const char *)data;
    double value;
    const char *end = number_parse(text, text + size, &value);
    if (!end)
        return 0;
    REQUIRE(end > text && end <= text + size);
    char *copy = strndup(text, (size_t)(end - text)), *copy_end;
    REQUIRE(copy);
    const double expected = strtod(copy, &copy_end);
    REQUIRE(*copy_end == '\0' && value == expected && !signbit(value) == !signbit(expected));
    free(copy);
    return 0;
}
