/* What a file states about its numbers: units, pitch, layout and which of them were measured. */
#include "read/bytes.h"
#include "read_support.h"
#include "support/runner.h"

static const ReadCase UNITS[] = {
    {"X （um）,Y （um）\n1,2\n3,4\n", "", "1 2, 3 4; um"},
    {"Scale factor: 0.001\n1.5 2\n3 4\n", "", "1.5 2, 3 4; !units_assumed"},
    {"Scale factor: 1.0\n1.5 2\n3 4\n", "", "1.5 2, 3 4"},
    {"X [um],Y [um]\n1,2\n3,4\n", "", "1 2, 3 4; um"},
    {"x;y\ninch;inch\n1;2\n3;4\n", "", "1 2, 3 4; inch"},
    {"Units: cm\nx y\n1 2\n3 4\n", "", "1 2, 3 4; cm"},
    {"x (mm),y (um)\n1,2000\n3,4000\n", "kind=curve", "1 2, 3 4; mm; !mixed_units"},
    {"x (mm),y (um)\n1,2000\n3,4000\n", "kind=function", "1 2000, 3 4000; mm and um"},
    {"x [ft],y [ft]\n10,20\n30,40\n", "", "3.048 6.096, 9.144 12.192; m; !units_converted"},
    {"x [m],y [m]\n1,2\n3,4\n", "units=mm", "1 2, 3 4; m; !units_overridden"},
};

static const ReadCase LAYOUTS[] = {
    {"GOTO/1.5,2,3\nGOTO/2.5,3,4\n", "", "1.5 2 3, 2.5 3 4"},
    {"PT/1.5,2,3\nPT/2.5,3,4\n", "", "line 1: PT/1.5"},
    {"64.5 3\n1 1\n2 1\n3 2\n4 2\n5 3\n6 3\n7 4\n", "",
     "64.5 3, 1 1, 2 1, 3 2, 4 2, 5 3, 6 3, 7 4; !suspect_first_row"},
    {"1 1\n2 1\n3 2\n4 2\n5 3\n6 3\n7 4\n28 16\n", "",
     "1 1, 2 1, 3 2, 4 2, 5 3, 6 3, 7 4, 28 16; !suspect_last_row"},
    {"Angle (deg),Radius (mm)\n0,2\n90,3\n180,4\n", "", "2 0, 0 3, -4 0; mm"},
    {"Angle,Radius\n0,2\n90,3\n180,4\n", "kind=function", "0 2, 90 3, 180 4"},
    {"0 0.5\n90 -0.5\n", "layout=polar base_radius=10", "10.5 0, 0 9.5"},
    {"0 0.5\n90 -0.5\n", "layout=polar", "option base_radius: gauge"},
    {"1.5\n2.5\n3.5\n", "layout=series spacing=2,2", "0 1.5, 2 2.5, 4 3.5"},
    {"Pitch: 0.5 mm\n1.5\n2.5\n3.5\n", "", "0 1.5, 0.5 2.5, 1 3.5; mm"},
    {"p\tq\n30.5\t1.25\npos\theight\n1.5\t2\n2.5\t3\n3.5\t4\n", "",
     "1.5 2, 2.5 3, 3.5 4; !lines_ignored"},
    {"1.5,2\n2.5,#DIV/0!\n3.5,4\n", "", "1.5 2, 3.5 4; skipped 1"},
    {"THEO_X,THEO_Y,ACTL_X,ACTL_Y\n1,2,1.5,2.5\n3,4,3.5,4.5\n", "", "1.5 2.5, 3.5 4.5"},
    {"NOM,1,2\nMEAS,1.5,2.5\nNOM,3,4\nMEAS,3.5,4.5\n", "", "1.5 2.5, 3.5 4.5"},
};

static const ReadCase KEYED[] = {
    {"(X=1.5, Y=2)\n(X=3, Y=4)\n", "", "1.5 2, 3 4"},
    {"P1, X=26, Y=30.5, Z=-2, I=1\nP2, X=24, Y=34, Z=-2.5, I=0\n", "", "26 30.5 -2, 24 34 -2.5"},
    {"y: 2,5 mm; x: 1,5 mm\ny: 4mm; x: 3mm\n", "", "1.5 2.5, 3 4; mm"},
    {"X12.5 Y3\nX13 Y-3.5\n", "", "12.5 3, 13 -3.5"},
    {"G20\nN1 G1X1.5Y2\nN2 X3\nN3 X4 Y5 F100\n", "", "1.5 2, 3 2, 4 5; inch"},
    {"G1 X1 Y2\nG2 X3 Y4 I1 J0\n", "", "line 2: arcs"},
    {"X=1 Y=2\nX=3\nX=5 Y=6\n", "", "1 2, 5 6; skipped 1"},
    {"X=1 Y=2\nX=3 Y=4O.5\n", "", "line 2: 4O.5"},
    {"Nominal: X=1 Y=2\nActual: X=1.5 Y=2.5\nNominal: X=3 Y=4\nActual: X=3.5 Y=4.5\n", "",
     "1.5 2.5, 3.5 4.5"},
    {"nomX=1 nomY=2 measX=1.5 measY=2.5\nnomX=3 nomY=4 measX=3.5 measY=4.5\n", "",
     "1.5 2.5, 3.5 4.5"},
    {"X=1 Y=2 X=1.5 Y=2.5\nX=3 Y=4 X=3.5 Y=4.5\n", "", "line 1: twice"},
    {"Start X=0 Y=0\nEnd X=9 Y=9\nx y\n1.5 2\n2.5 3\n3.5 4\n", "", "1.5 2, 2.5 3, 3.5 4"},
};

#define HITS                                                                                       \
    "A =FEAT/LINE\n HIT/BASIC,NORMAL,<1,2,3>,<0,0,1>,<1.5,2.5,3.5>,USE THEO=YES\n"                 \
    "B =FEAT/LINE\n HIT/BASIC,NORMAL,<4,5,6>,<0,0,1>,<4.5,5.5,6.5>,USE THEO=YES\n"
#define SDF "aISO-1.0\nNumPoints = 2\nNumProfiles = 2\nXscale = 2\nYscale = 5\nZscale = 0.5\n*\n"

static const ReadCase MAKERS[] = {
    {HITS, "", "1.5 2.5 3.5, 4.5 5.5 6.5; !several_scans"},
    {HITS, "sheet=2", "4.5 5.5 6.5"},
    {HITS, "kind=part", "1.5 2.5 3.5, 4.5 5.5 6.5; A:1; B:1"},
    {HITS, "sheet=3", "option sheet: 1 to 2"},
    {"UNITS/INCH,ANGDEC\nF(P)=FEAT/POINT,CART,1,2,3,0,0,1\nFA(P)=FEAT/POINT,CART,1.5,2,3,0,0,1\n",
     "", "1.5 2 3; inch"},
    {SDF "2 4\nBAD 8\n*\n", "", "0 0 1, 2 0 2, 2 5 4; m; skipped 1; grid 2x2 0 1 3"},
    {SDF "2 4\n8\n*\n", "", "refused: announces 4"},
    {"DSAA\n2 2\n10 12\n0 5\n1 4\n1 2\n1.70141e38 4\n", "",
     "10 0 1, 12 0 2, 12 5 4; skipped 1; grid 2x2 0 1 3"},
    {"1 2\nS 0 PRF\nCX M 2 MM 1 D\nCZ M 2 MM 0.5 L\nEOR\nSPACING CX 0.25\nEOR\n4\n6\nEOR\n", "",
     "0 2, 0.25 3; mm"},
    {"Zygo XYZ Data File\n1\n0\n0 0 2 2\n-\n-\n-\n0 0.5 6e-7 0 1 0 5e-5 0\n#\n0 0 1\n1 0 No "
     "Data\n0 1 3\n1 1 4\n#\n",
     "", "0 0 1, 0 50 3, 50 50 4; um; skipped 1; grid 2x2 0 2 3"},
    {"ISO 5436\nPRF 1\nCX I 2 mm 1 D 0.5\nCZ A 2 um 2 D\n\003\n\003\n1000\n2000\n\003\n",
     "kind=function", "0 2, 0.5 4; mm; !mixed_units"},
    {"ISO 5436\nPRF 1\nCX A 2 mm 1 D\nCZ A 2 mm 1 D\n\003\n\003\n1\n2\n7\n8\n\003\n", "",
     "1 7, 2 8; mm"},
    {"1 2\n3 4\n", "sheet=1", "option sheet: text"},
};

START_TEST(units_are_read) {
    expect_case(&UNITS[_i]);
}
END_TEST

START_TEST(layouts_are_read) {
    expect_case(&LAYOUTS[_i]);
}
END_TEST

START_TEST(rows_may_name_their_axes) {
    expect_case(&KEYED[_i]);
}
END_TEST

START_TEST(makers_formats_are_read) {
    expect_case(&MAKERS[_i]);
}
END_TEST

START_TEST(binary_data_is_seen_behind_any_header) {
    Buffer file = {0};
    for (int i = 0; i < 1000; i++)
        buffer_format(&file, "%d.5 %d\n", i, 2 * i);
    for (int i = 0; i < 2000; i++)
        buffer_format(&file, "%c", _i + i * 7 % 255);
    expect_reading((Bytes){file.bytes, file.size}, "", "refused: binary");
    buffer_free(&file);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, units_are_read, 0, COUNT_OF(UNITS));
    tcase_add_loop_test(tests, layouts_are_read, 0, COUNT_OF(LAYOUTS));
    tcase_add_loop_test(tests, rows_may_name_their_axes, 0, COUNT_OF(KEYED));
    tcase_add_loop_test(tests, makers_formats_are_read, 0, COUNT_OF(MAKERS));
    tcase_add_loop_test(tests, binary_data_is_seen_behind_any_header, 0, 2);
}
