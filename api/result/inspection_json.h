/* An inspection's model and figures as JSON members. */
#pragma once

#include "fit/problem.h"
#include "text/buffer.h"
#include "text/json_cursor.h"

void alignment_render(const Alignment *alignment, Buffer *json);
bool alignment_parse(JsonCursor json, Alignment *alignment);

/* Nothing for figures without points. */
void profile_figures_render(const ProfileFigures *figures, Buffer *json);
void face_figures_render(const FaceFigures *faces, size_t count, Buffer *json);
