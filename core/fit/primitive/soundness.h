/* Whether points fix a primitive: refusals where they do not, warnings where they barely do. */
#pragma once

#include "fit/primitive/element.h"

const char *primitive_name(Kind kind);

/* Before any fit. `subject` names the points in a message. */
Status soundness_check_spread(Kind kind, const Scan *scan, const char *subject, Spread *spread,
                              Error *error);

/* Of a least-squares element whose unknowns were all free. */
Status soundness_judge_element(const Element *element, const Scan *scan, const Observer *observer,
                               Warnings *warnings, Error *error);

/* Of a least-squares feature. */
Status soundness_judge_feature(Kind kind, const Feature *feature, Freedoms held, const Scan *scan,
                               const Observer *observer, Warnings *warnings, Error *error);
