/* Points that lie along a line: a graph, or a profile. */
#pragma once

#include "fit/choice/study.h"

/* These two need only the study's sample, spread and size. */
Course traces_find_course(const Study *study);

/* Whether points in no order lie along a closed curve. */
bool traces_tour_closes(const Study *study);

/* True for plane points whose x and y differ so much in range that they are hardly both lengths. */
bool traces_is_extreme(const Study *study);

/* Chooses `function` for plane points that give one height for each x, where that seems meant. */
bool traces_choose_graph(const Study *study);

bool traces_choose_sketch(const Study *study);
bool traces_choose_profile(const Study *study);
