#include "geometry/brep/triangle_place.h"

void triangle_side(const TrianglePlace *place, int side, Uv ends[2]) {
    const int corners[] = {side, (side + 1) % 3};
    for (int end = 0; end < 2; end++) {
        ends[end] = place->corners[corners[end]];
        if (corners[end] == place->pole)
            ends[end] = uv_with(place->corners[corners[1 - end]], place->pole_axis,
                                uv_axis(ends[end], place->pole_axis));
    }
}

Uv triangle_parameters(const TrianglePlace *place, const double weights[3]) {
    const int tip = place->pole < 0 ? 0 : place->pole, a = (tip + 1) % 3, b = (tip + 2) % 3;
    const double rest = weights[a] + weights[b];
    const Uv base =
        uv_between(place->corners[a], place->corners[b], rest > 0 ? weights[b] / rest : 0.5);
    const Uv at = uv_between(base, place->corners[tip], weights[tip]);
    return place->pole < 0 ? at : uv_with(base, place->pole_axis, uv_axis(at, place->pole_axis));
}
