// SISL's and OpenCASCADE's cubic curve approximation, behind the protocol of peers.py.
// usage: cad_peer sisl|occt POINTS_FILE   (the file holds x, y, z as doubles)
#include <GeomAPI_PointsToBSpline.hxx>
#include <Geom_BSplineCurve.hxx>
#include <cstdio>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>
#define SISLNEEDPROTOTYPES
#include <sisl.h>

using Numbers = std::vector<double>;

struct Cubic {
    Numbers knots, control_points; // both empty if the peer gave up
};

static Cubic fit_occt(const Numbers &xyz, double tolerance) {
    TColgp_Array1OfPnt points(1, static_cast<int>(xyz.size() / 3));
    for (int i = 0; i < points.Length(); i++)
        points(i + 1) = gp_Pnt(xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]);
    GeomAPI_PointsToBSpline fit(points, 3, 3, GeomAbs_C2, tolerance);
    Cubic cubic;
    if (!fit.IsDone())
        return cubic;
    for (double knot : fit.Curve()->KnotSequence())
        cubic.knots.push_back(knot);
    for (const gp_Pnt &pole : fit.Curve()->Poles())
        cubic.control_points.insert(cubic.control_points.end(), {pole.X(), pole.Y(), pole.Z()});
    return cubic;
}

static Cubic fit_sisl(Numbers &xyz, double tolerance) {
    enum { DIMENSION = 3, CHORD_LENGTH = 1, REDUCTION_ROUNDS = 10, ORDER = 4 };
    double tolerances[] = {tolerance, tolerance, tolerance}, errors[DIMENSION];
    SISLCurve *curve = nullptr;
    int status = 0;
    s1961(xyz.data(), static_cast<int>(xyz.size() / 3), DIMENSION, CHORD_LENGTH, nullptr,
          tolerances, 0, 0, SISL_CRV_OPEN, 0.0, REDUCTION_ROUNDS, ORDER, &curve, errors, &status);
    if (status < 0)
        return {};
    Cubic cubic = {{curve->et, curve->et + curve->in + curve->ik},
                   {curve->ecoef, curve->ecoef + DIMENSION * curve->in}};
    freeCurve(curve);
    return cubic;
}

static void print_list(const char *name, const Numbers &numbers) {
    std::printf(", \"%s\": [", name);
    for (size_t i = 0; i < numbers.size(); i++)
        std::printf("%s%.17g", i ? ", " : "", numbers[i]);
    std::printf("]");
}

int main(int argc, char **argv) {
    if (argc != 3)
        return 2;
    Numbers xyz(std::filesystem::file_size(argv[2]) / sizeof(double));
    std::ifstream(argv[2], std::ios::binary)
        .read(reinterpret_cast<char *>(xyz.data()), xyz.size() * sizeof(double));
    std::cout << "ready" << std::endl;
    for (double tolerance; std::cin >> tolerance;) {
        std::clock_t start = std::clock();
        Cubic cubic =
            std::string(argv[1]) == "occt" ? fit_occt(xyz, tolerance) : fit_sisl(xyz, tolerance);
        std::printf("{\"seconds\": %g", double(std::clock() - start) / CLOCKS_PER_SEC);
        print_list("knots", cubic.knots);
        print_list("control_points", cubic.control_points);
        std::cout << "}" << std::endl;
    }
}
