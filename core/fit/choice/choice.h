/* Chooses the kind of model for a scan, and the options that go with it. It works on samples of
 * bounded size, so a few passes over the points are all that a large scan adds. */
#pragma once

#include "base/scan.h"
#include "base/status.h"
#include "fit/choice/choice_terms.h"

/* Fails, naming what is missing, where no kind suits the points. */
Status choice_make(const Scan *scan, const ChoiceHints *hints, Choice *choice, Error *error);
