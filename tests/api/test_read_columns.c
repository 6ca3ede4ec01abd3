/* Which columns of a table are read, the curves of a part, airfoils and matrices. */
#include "read_support.h"
#include "support/runner.h"

static const ReadCase HEADERS[] = {
    {"Y坐标,X坐标\n2,1\n4,3\n", "", "1 2, 3 4"},
    {"Rig 2\n1.5 20 3.5\n4.5 30 6.5\n", "", "1.5 20 3.5, 4.5 30 6.5"},
    {"Name,Y,X\nP1,2.5,1.5\nP2,4.5,3.5\n", "", "1.5 2.5, 3.5 4.5"},
    {"t,Y [µm],X [µm]\n9,2.5,1.5\n9,4.5,3.5\n", "", "1.5 2.5, 3.5 4.5; um"},
    {"# y_m, x_m, w\n2.5 1.5 9\n4.5 3.5 9\n", "", "1.5 2.5, 3.5 4.5; m"},
    {"Data: y x\n2.5 1.5\n4.5 3.5\n", "", "1.5 2.5, 3.5 4.5"},
    {"y (mm) x (mm)\n2.5 1.5\n4.5 3.5\n", "", "1.5 2.5, 3.5 4.5; mm"},
    {"Y pos X pos\n2.5 1.5\n4.5 3.5\n", "", "1.5 2.5, 3.5 4.5"},
    {"Time s   Y value   X value\n9 2.5 1.5\n9 4.5 3.5\n", "", "1.5 2.5, 3.5 4.5"},
    {"posY;posX\nMillimeter;Millimeter\n2,5;1,5\n4,5;3,5\n", "", "1.5 2.5, 3.5 4.5; mm"},
    {"Y,X\n2\n2.5,1.5\n4.5,3.5\n", "", "1.5 2.5, 3.5 4.5"},
    {"\"Y\n(mm)\",\"X\n(mm)\"\n2.5,1.5\n4.5,3.5\n", "", "1.5 2.5, 3.5 4.5; mm"},
    {"normal_x,nx,dY,x,y\n9,9,9,1.5,2.5\n9,9,9,3.5,4.5\n", "", "1.5 2.5, 3.5 4.5"},
    {"Z,I,X\n2.5,9,1.5\n4.5,9,3.5\n", "", "1.5 2.5, 3.5 4.5"},
    {"x,y,z\n1.5,2.5,\n3.5,4.5,\n", "", "1.5 2.5, 3.5 4.5"},
    {"Y X\nP1 2.5 1.5\nP2 4.5 3.5\n", "", "1.5 2.5, 3.5 4.5"},
    {"#,Y,X\n1,2.5,1.5\n2,4.5,3.5\n", "", "1.5 2.5, 3.5 4.5"},
    {"#\tY\tX\n1\t2.5\t1.5\n2\t4.5\t3.5\n", "", "1.5 2.5, 3.5 4.5"},
    {"ColumnDef=X,Y,A\na=1\nb=1\nc=1\nd=1\ne=1\nf=1\n1.5 2.5 9\n3.5 4.5 9\n", "",
     "1.5 2.5, 3.5 4.5"},
    {"No.,Distance,Height\n1,1.5,2.5\n2,3.5,4.5\n", "", "1.5 2.5, 3.5 4.5"},
    {",a,b\n0,1.5,2.5\n1,3.5,4.5\n", "", "1.5 2.5, 3.5 4.5"},
    {",0,1\n0,1.5,2.5\n1,3.5,4.5\n", "", "1.5 2.5, 3.5 4.5"},
    {"\"x\" \"y\"\n\"1\" 1.5 2.5\n\"2\" 3.5 4.5\n\"3\" 5.5 6.5\n", "", "1.5 2.5, 3.5 4.5, 5.5 6.5"},
    {"Y profile\n1.5 2.5\n3.5 4.5\n", "", "1.5 2.5, 3.5 4.5"},
    {"2024-01-01 10:00,1.5,2.5\n2024-01-01 10:01,3.5,4.5\n", "", "1.5 2.5, 3.5 4.5"},
    {"x,y,note\n1.5,2.5,\"a, b\nc\"\n3.5,4.5,d\n", "", "1.5 2.5, 3.5 4.5"},
    {"//X Y Z R\n1.5 2.5 3.5 9\n4.5 5.5 6.5 9\n", "", "1.5 2.5 3.5, 4.5 5.5 6.5"},
    {"\"v\",\"Points:0\",\"Points:1\",\"Points:2\"\n9,1.5,2.5,3.5\n9,4.5,5.5,6.5\n", "",
     "1.5 2.5 3.5, 4.5 5.5 6.5"},
    {"Point,Northing,Easting,Elevation\n7,2.5,1.5,3.5\n9,5.5,4.5,6.5\n", "",
     "1.5 2.5 3.5, 4.5 5.5 6.5"},
    {"x,y,q,height\n1.5,2.5,9,3.5\n4.5,5.5,9,6.5\n", "kind=surface", "1.5 2.5 3.5, 4.5 5.5 6.5"},
};

START_TEST(headers_pick_and_order_columns) {
    expect_case(&HEADERS[_i]);
}
END_TEST

static const ReadCase GUESSES[] = {
    {"X [mm];Z [µm]\n1.5;2\n3.5;4\n", "kind=circle", "1.5 0.002, 3.5 0.004; mm; !mixed_units"},
    {"X [mm];Z [µm]\n1.5;2\n3.5;4\n", "kind=function", "1.5 2, 3.5 4; mm and um"},
    {"x_um,y (micron),w_m\n1.5,2,9\n3.5,4,9\n", "", "1.5 2, 3.5 4; um"},
    {"time,a,b\n1.5,2,3\n4.5,5,6\n", "", "1.5 2 3, 4.5 5 6; !guessed_columns"},
    {"1.5 2.5 3.5 9\n4.5 5.5 6.5 9\n", "", "1.5 2.5 3.5, 4.5 5.5 6.5; !extra_columns"},
    {"1.5 2.5 9\n3.5 4.5 9\n", "kind=function", "1.5 2.5, 3.5 4.5; !extra_columns"},
    {"x,y,z\n1.5,2.5,9\n3.5,4.5,9\n", "kind=function", "1.5 2.5, 3.5 4.5; !extra_columns"},
    {"x1,y1,x2,y2\n1.5,2.5,9,9\n3.5,4.5,9,9\n", "", "1.5 2.5, 3.5 4.5; !guessed_columns"},
    {"height,x\n2.5,1.5\n4.5,3.5\n", "", "1.5 2.5, 3.5 4.5; !guessed_columns"},
    {"x,y,v\n1.5,2.5,3.5\n4.5,5.5,6.5\n", "kind=surface",
     "1.5 2.5 3.5, 4.5 5.5 6.5; !guessed_columns"},
    {"1,0.5,7\n2,0.5,8\n3,0.5,9\n", "", "1 0.5 7, 2 0.5 8, 3 0.5 9; !guessed_columns"},
    {"0,1,2\n1.5,2.5,3.5\n4.5,5.5,6.5\n", "", "1.5 2.5 3.5, 4.5 5.5 6.5; !lines_ignored"},
    {"1 2 3 4 5 6 7 8 9 1\n4 5 6 4 5 6 7 8 9 1\n", "",
     "1 2 3, 4 5 6; !extra_columns; !possible_matrix"},
    {"1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 \n1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 \n",
     "kind=surface", "option layout: layout=matrix"},
};

START_TEST(guesses_come_with_a_warning) {
    expect_case(&GUESSES[_i]);
}
END_TEST

static const ReadCase OPTIONS[] = {
    {"9 2.5 1.5\n9 4.5 3.5\n", "columns=3,2", "1.5 2.5, 3.5 4.5"},
    {"Load [N],Travel [mm],x\nN,mm,-\n2.5,1.5,9\n4.5,3.5,9\n", "columns=travel,Load",
     "1.5 2.5, 3.5 4.5; mm"},
    {"H\366he;Weg\n2,5;1,5\n4,5;3,5\n", "columns=Weg,Höhe", "1.5 2.5, 3.5 4.5"},
    {"1.5mm,1.5,2.5\n2.5mm,3.5,4.5\n", "columns=2,3", "1.5 2.5, 3.5 4.5"},
    {"a,b\n1,2\n", "columns=a,c", "option columns: \"c\""},
    {"1,2\n3,4\n", "columns=1,3", "option columns"},
    {"1,2\n3,4\n", "columns=0,1", "option columns"},
    {"a,b\n1,2\n", "columns=a,1", "option columns: twice"},
    {"A,1,2\nB,3,4\n", "columns=1,2", "line 1"},
    {"1,2\n3,4\n", "spacing=1,1", "option spacing"},
    {"1,2\n3,4\n", "layout=matrix columns=1,2", "option columns"},
    {"Y\\X,1,2\n5,3,4\n", "spacing=1,1", "option spacing"},
};

START_TEST(options_choose_or_are_refused) {
    expect_case(&OPTIONS[_i]);
}
END_TEST

static const ReadCase PARTS[] = {
    {"curve,x,y\na,1,2\na,3,4\nb,5,6\nb,7,8\n", "kind=part", "1 2, 3 4, 5 6, 7 8; a:2; b:2"},
    {"x,y,Segment ID\n1,2,7\n3,4,7\n5,6,9\n7,8,9\n", "kind=part", "1 2, 3 4, 5 6, 7 8; 7:2; 9:2"},
    {"name,x,y\na,1,2\n,3,4\nb,5,6\n,7,8\n", "kind=part", "1 2, 3 4, 5 6, 7 8; a:2; b:2"},
    {"a 1 2\na 3 4\nb 5 6\nb 7 8\n", "kind=part", "1 2, 3 4, 5 6, 7 8; a:2; b:2"},
    {"1 1 2 0\n1 3 4 0\n2 5 6 0\n2 7 8 0\n", "kind=part",
     "1 2 0, 3 4 0, 5 6 0, 7 8 0; 1:2; 2:2; !guessed_columns"},
    {"1 1 2\n1 3 4\n2 5 6\n2 7 8\n", "kind=part columns=1,2,3", "1 1 2, 1 3 4, 2 5 6, 2 7 8; :4"},
    {"1 2\n3 4\n\n5 6\n7 8\n", "kind=part", "1 2, 3 4, 5 6, 7 8; :2; :2"},
    {"x,y\n1,2\n3,4\n,\n5,6\n7,8\n", "kind=part", "1 2, 3 4, 5 6, 7 8; :2; :2"},
    {"1 2\n\n3 4\n\n\n5 6\n\n7 8\n", "kind=part", "1 2, 3 4, 5 6, 7 8; :2; :2"},
    {"1 1 2\n1 3 4\n\n2 5 6\n2 7 8\n", "kind=part", "1 1 2, 1 3 4, 2 5 6, 2 7 8; :2; :2"},
    {"# top\n1 2\n3 4\n\n# side\n5 6\n7 8\n", "kind=part", "1 2, 3 4, 5 6, 7 8; top:2; side:2"},
    {"# top\n1 2\n3 4\n# side\n5 6\n7 8\n", "kind=part", "1 2, 3 4, 5 6, 7 8; top:2; side:2"},
    {"Curve 1\nx,y\n1,2\n3,4\nCurve 2\nx,y\n5,6\n7,8\n", "kind=part",
     "1 2, 3 4, 5 6, 7 8; Curve 1:2; Curve 2:2"},
    {"2\n1 2\n3 4\n2\n5 6\n7 8\n", "kind=part", "1 2, 3 4, 5 6, 7 8; :2; :2"},
    {"0 0\n1 0\n1 1\n0 0\n", "kind=part", "0 0, 1 0, 1 1, 0 0; :4o"},
    {"curve;x;y\nK\374ste;1;2\nK\374ste;3;4\n", "kind=part", "1 2, 3 4; Küste:2"},
    {"curve,x,y\na,1,2\na,3,4\nb,nan,nan\nb,nan,nan\nc,5,6\nc,7,8\n", "kind=part",
     "1 2, 3 4, 5 6, 7 8; skipped 2; a:2; b:0; c:2"},
    {"1 2\n3 4\n\nnan nan\n\n5 6\n7 8\n", "kind=part", "1 2, 3 4, 5 6, 7 8; skipped 1; :2; :2"},
    {"x,y\n1,2\n3,4\nERROR\n5,6\n7,8\n", "kind=part", "line 4"},
    {"curve,x,y\na,1,2\nb,3,4\na,5,6\nb,7,8\n", "kind=part", "refused: Sort"},
};

START_TEST(parts_are_divided_into_curves) {
    expect_case(&PARTS[_i]);
}
END_TEST

static const ReadCase AIRFOILS[] = {
    {"WING\n3. 3.\n\n0 0\n.5 .1\n1 .01\n\n0 0\n.5 -.1\n1 -.01\n", "",
     "1 0.01, 0.5 0.1, 0 0, 0 0, 0.5 -0.1, 1 -0.01"},
    {"WING\n30. 30.\n\n0 0\n.5 .1\n1 .01\n\n0 0\n.5 -.1\n1 -.01\n", "", "line 2: Lednicer"},
    {"2 2\n3 2.5\n4 3.5\n5 4.5\n6 5.5\n", "", "2 2, 3 2.5, 4 3.5, 5 4.5, 6 5.5"},
};

START_TEST(a_lednicer_airfoil_is_one_outline) {
    expect_case(&AIRFOILS[_i]);
}
END_TEST

static const ReadCase MATRICES[] = {
    {"ncols 2\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 4\nNODATA_value -9\n5 -9\n7 8\n", "",
     "102 206 5, 102 202 7, 106 202 8; skipped 1; grid 2x2 0 2 3"},
    {"NCOLS 2\nNROWS 2\nXLLCENTER 1\nYLLCENTER 2\nCELLSIZE 1\n5 6 7\n", "layout=matrix",
     "1 3 5, 2 3 6, 1 2 7; !count_mismatch"},
    {"5,6,7\n8,9,4\n", "layout=matrix", "0 0 5, 1 0 6, 2 0 7, 0 1 8, 1 1 9, 2 1 4; grid 2x3"},
    {"V1 V2\n5 6\n8 nan\n", "layout=matrix spacing=0.5,2",
     "0 0 5, 0.5 0 6, 0 2 8; skipped 1; grid 2x2 0 1 2"},
    {"5,6\n,\n8,9\n", "layout=matrix", "0 0 5, 1 0 6, 0 2 8, 1 2 9; skipped 2; grid 3x2 0 1 4 5"},
    {"5,1\n8,9\n", "layout=matrix no_data=1", "0 0 5, 0 1 8, 1 1 9; skipped 1; grid 2x2 0 2 3"},
    {"5,6\n8,9\n", "layout=matrix kind=curve", "0 0 5, 1 0 6, 0 1 8, 1 1 9"},
    {"\"\",\"V1\",\"V2\"\n\"1\",5,6\n\"2\",8,9\n\"3\",4,3\n", "layout=matrix",
     "0 0 5, 1 0 6, 0 1 8, 1 1 9, 0 2 4, 1 2 3; grid 3x2"},
    {"a,5,6\nb,8,9\n", "layout=matrix", "0 0 5, 1 0 6, 0 1 8, 1 1 9; grid 2x2"},
    {"Part\n1,0,2,2\nY\\X,10,20\n1,5,\n2,8,9\nEnd\n", "",
     "10 1 5, 10 2 8, 20 2 9; skipped 1; grid 2x2 0 2 3"},
    {"x/y;1,5;2,5\n1;5;6\n2;8;9\n", "", "1 1.5 5, 1 2.5 6, 2 1.5 8, 2 2.5 9; grid 2x2"},
    {"Y\\X,10,20\n1,5,6\nEnd\n\nY\\X,10,20\n1,7,7\n", "", "10 1 5, 20 1 6; !several_scans"},
    {",10,20\n1,5,6\n2,8,9\n", "layout=matrix", "10 1 5, 20 1 6, 10 2 8, 20 2 9; grid 2x2"},
    {"  10 20\n1 5 6\n2 8 9\n", "layout=matrix", "10 1 5, 20 1 6, 10 2 8, 20 2 9; grid 2x2"},
    {"mm,10,20\n1,5,6\n2,8,9\n", "layout=matrix", "10 1 5, 20 1 6, 10 2 8, 20 2 9; grid 2x2"},
    {",10,20\n1,5,6\n2,8,9\n", "kind=surface", "1 5 6, 2 8 9; skipped 1; !possible_matrix"},
    {"5,6,7\n8,9\n1,2,3\n", "layout=matrix", "line 2"},
    {"5,6\n8,9,1\n1,2\n", "layout=matrix", "line 2"},
    {"5,6\n8,9O\n1,2\n", "layout=matrix", "line 2: 9O"},
    {"Y\\X,10,20\n1,5,6\noops\n2,8,9\n", "", "line 3"},
};

START_TEST(matrices_become_grids) {
    expect_case(&MATRICES[_i]);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, headers_pick_and_order_columns, 0, COUNT_OF(HEADERS));
    tcase_add_loop_test(tests, guesses_come_with_a_warning, 0, COUNT_OF(GUESSES));
    tcase_add_loop_test(tests, options_choose_or_are_refused, 0, COUNT_OF(OPTIONS));
    tcase_add_loop_test(tests, parts_are_divided_into_curves, 0, COUNT_OF(PARTS));
    tcase_add_loop_test(tests, a_lednicer_airfoil_is_one_outline, 0, COUNT_OF(AIRFOILS));
    tcase_add_loop_test(tests, matrices_become_grids, 0, COUNT_OF(MATRICES));
}
