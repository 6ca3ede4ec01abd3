/* The members of a result that tell a primitive's size and form. */
#pragma once

#include "geometry/model.h"
#include "inspect/form/form.h"
#include "text/buffer.h"

void form_render(const FormReport *form, const Model *model, Buffer *json);
