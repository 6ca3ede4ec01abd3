/* Whether a part is good. */
#pragma once

/* In rising order of weight: of several verdicts, the largest holds. */
typedef enum { VERDICT_NONE, VERDICT_PASS, VERDICT_FAIL } Verdict;
