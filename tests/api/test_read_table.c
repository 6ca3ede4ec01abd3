/* Text tables: dialects, what surrounds the rows, and damage. */
#include "read_support.h"
#include "support/runner.h"

static const ReadCase DIALECTS[] = {
    {"１.５,２\n３,－４.２５\n", "", "1.5 2, 3 -4.25"},
    {"1.5,2\n3,-4.25", "", "1.5 2, 3 -4.25"},
    {"1.5, 2\r\n3, -4.25\r\n", "", "1.5 2, 3 -4.25"},
    {"1.5;2\r3;-4.25\r", "", "1.5 2, 3 -4.25"},
    {"1,5;2\n3;-4,25\n", "", "1.5 2, 3 -4.25"},
    {"1,5\t2\n3\t-4,25\n", "", "1.5 2, 3 -4.25"},
    {"  1,5   2\n  3 -4,25\n", "", "1.5 2, 3 -4.25"},
    {"1.5|2\n3|-4.25\n", "", "1.5 2, 3 -4.25"},
    {"\"1,5\",2\n3,\"-4,25\"\n", "", "1.5 2, 3 -4.25"},
    {"\"1.5,2\"\n\"3,-4.25\"\n", "", "1.5 2, 3 -4.25"},
    {"'1.5','2'\n'3','-4.25'\n", "", "1.5 2, 3 -4.25"},
    {"=\"1.5\",=\"2\"\n=\"3\",=\"-4.25\"\n", "", "1.5 2, 3 -4.25"},
    {"(1.5, 2),\n(3, -4.25)\n", "", "1.5 2, 3 -4.25"},
    {"1.5\t\t2\n3\t-4.25\n", "", "1.5 2, 3 -4.25"},
    {"1.5,2,\n3,-4.25,\n", "", "1.5 2, 3 -4.25"},
    {"1.5,2,\n3,-4.25\n", "", "1.5 2, 3 -4.25"},
    {",1.5,,2\n,3,,-4.25\n", "", "1.5 2, 3 -4.25"},
    {"sep=;\n1,5;2\n3;−4,25\n", "", "1.5 2, 3 -4.25"},
    {"0.15D+01 2d0\n+3. -.425E1\n", "", "1.5 2, 3 -4.25"},
    {"1.5E+00 2.0E+00\n3.0E+00-4.25E+00\n", "", "1.5 2, 3 -4.25"},
    {"1.0-100 2\n3 4\n", "", "1e-100 2, 3 4"},
    {"+ 1.5;+ 2\n+ 3;- 4.25\n", "", "1.5 2, 3 -4.25"},
    {"1.5\302\240,2\n3,\302\240-4.25\n", "", "1.5 2, 3 -4.25"},
    {"1.5 2 # first\n3 -4.25\n\032", "", "1.5 2, 3 -4.25"},
    {"1.5,2,checked\n3,-4.25\n", "", "1.5 2, 3 -4.25"},
    {"1.234,5;2\n3;4,25\n", "", "1234.5 2, 3 4.25"},
    {"\"1,234.5\",2\n3,4.25\n", "", "1234.5 2, 3 4.25"},
    {"1'234.5;2\n3;4.25\n", "", "1234.5 2, 3 4.25"},
    {"1 234,5;2\n3;4,25\n", "", "1234.5 2, 3 4.25"},
    {"1,125;2,375\n3,125;4,625\n", "", "1.125 2.375, 3.125 4.625"},
    {"1,125\t0,375\n3,125\t4,625\n", "", "1.125 0.375, 3.125 4.625"},
    {"1,2\n3,4\n", "", "1 2, 3 4"},
};

START_TEST(dialects_are_recognised) {
    expect_case(&DIALECTS[_i]);
}
END_TEST

static const ReadCase AMBIGUOUS[] = {
    {"950\t1\n1,050\t2\n", "", "line 2 option decimal"},
    {"950\t1\n1,050\t2\n", "decimal=point", "950 1, 1050 2"},
    {"950\t1\n1,050\t2\n", "decimal=comma", "950 1, 1.05 2"},
    {"950;1\n1.050;2\n", "", "line 2 option decimal"},
    {"950;1\n1.050;2\n", "decimal=comma", "950 1, 1050 2"},
    {"1,125\t2,375\n3,125\t4,625\n", "", "1.125 2.375, 3.125 4.625; !ambiguous_numbers"},
    {"12.499\t1.5\n12,500\t2.5\n12.501\t3.5\n", "", "line 2 option decimal"},
    {"x,y\n1,5,2,5\n3,5,4,5\n", "", "line 2 option decimal"},
    {"1,05,2,5\n3,5,4,5\n", "", "line 1 option decimal"},
    {"1,5, 2,5\n3,5, 4,5\n", "", "line 1 option decimal"},
    {"1,5, 2,5\n3,5, 4,5\n", "decimal=comma", "1.5 2.5, 3.5 4.5"},
    {"1,5\n1,05\n1,25\n", "", "line 1 option decimal"},
};

START_TEST(ambiguous_numbers_name_the_option) {
    expect_case(&AMBIGUOUS[_i]);
}
END_TEST

static const ReadCase SURROUNDINGS[] = {
    {"63-137 13.7%\n1.5 2\n3 -4.25\n", "", "1.5 2, 3 -4.25"},
    {"name,x,y\n,-,-\nA,1.5,2\nB,3,-4.25\n", "", "1.5 2, 3 -4.25"},
    {"Scan 7\nID,0\n\nx,y\nmm,mm\n1.5,2\n3,-4.25\n\nEnd\n", "", "1.5 2, 3 -4.25; mm"},
    {"NACA 2412\n1.5 2\n3 -4.25\n", "", "1.5 2, 3 -4.25"},
    {"Sd=36.1416\nqR=9.0991\n\n1.5 2\n3 -4.25\n", "", "1.5 2, 3 -4.25"},
    {"2024-03-01,12:00:05\n1.5,2\n3,-4.25\n", "", "1.5 2, 3 -4.25"},
    {"# a\n1.5,2\n,\n% b\n\n// c\n3,-4.25\n", "", "1.5 2, 3 -4.25"},
    {"x y\n--- ---\n1.5 2\n3 -4.25\n", "", "1.5 2, 3 -4.25"},
    {"x,y\n-,-\n1.5,2\n3,-4.25\n", "", "1.5 2, 3 -4.25"},
    {"x,y\n1.5,2\nx,y\n3,-4.25\n", "", "1.5 2, 3 -4.25"},
    {"Title,,\nx,y,\n1.5,2,\n3,-4.25,\n,,\n", "", "1.5 2, 3 -4.25"},
    {"2\n1.5 2\n3 -4.25\n", "", "1.5 2, 3 -4.25"},
    {"2,\n1.5,2\n3,-4.25\n", "", "1.5 2, 3 -4.25"},
    {"3\n1.5 2\n3 -4.25\n", "", "1.5 2, 3 -4.25; !count_mismatch"},
    {"XYPoints=5\n1.5 2\n3 -4.25\n", "", "1.5 2, 3 -4.25; !count_mismatch"},
    {"1.5 2\n3 -4.25\n2\n", "", "1.5 2, 3 -4.25"},
    {"1\n1.5 2\n1\n3 -4.25\n", "", "1.5 2, 3 -4.25"},
    {"Name,x,y\nA,1.5,2\nB,3,-4.25\nMean,2.25,-1.125\n", "", "1.5 2, 3 -4.25; !lines_ignored"},
    {"Origin\n0,0\n\nx,y\n1.5,2\n3,-4.25\n", "", "1.5 2, 3 -4.25; !lines_ignored"},
    {"0 0 1 1\n1.5 2\n3 -4.25\n", "", "1.5 2, 3 -4.25; !lines_ignored"},
    {"abc,2.5\n1.5,2\n3,-4.25\n", "", "1.5 2, 3 -4.25; !lines_ignored"},
    {"1.5,2\n3,-4.25\nabc,2.5\n", "", "1.5 2, 3 -4.25; !lines_ignored"},
    {"x,y\nabc,2\n1.5,2\n3,-4.25\n", "", "1.5 2, 3 -4.25; !lines_ignored"},
    {"1.5,2\n3,-4.25\nabout 4.5,2\n", "", "1.5 2, 3 -4.25; !lines_ignored"},
    {"Gain,2\n\n1.5,2\n3,-4.25\n\nRows,2\n", "", "1.5 2, 3 -4.25"},
    {"40 2\n0.1 0.5\n0.2 0.5\n0.3 0.5\n0.4 0.5\n", "",
     "40 2, 0.1 0.5, 0.2 0.5, 0.3 0.5, 0.4 0.5; !suspect_first_row"},
};

START_TEST(preambles_and_footers_are_passed_over) {
    expect_case(&SURROUNDINGS[_i]);
}
END_TEST

static const ReadCase MISSING[] = {
    {"1.5,2\n7,\n,8\n7,NaN\nnull,8\n7,#N/A\n#N/A,8\n7,-\n3,-4.25\n", "",
     "1.5 2, 3 -4.25; skipped 7"},
    {"1.5 2\nnan nan\n7 -1.#IND00\n7 -inf\n3 -4.25\n", "", "1.5 2, 3 -4.25; skipped 3"},
    {"1.5\t2\n7\t\n3\t-4.25\n", "", "1.5 2, 3 -4.25; skipped 1"},
    {"x,y\n7,\n1.5,2\n3,-4.25\n8,\n", "", "1.5 2, 3 -4.25; skipped 2"},
    {"A,1.5,2\nB,,\nC,3,-4.25\n", "", "1.5 2, 3 -4.25; skipped 1"},
    {"1.5,2\n7,-999\n-999,7\n3,-4.25\n", "no_data=-999", "1.5 2, 3 -4.25; skipped 2"},
    {"0,2\n1,0\n2,3\n", "no_data=0", "0 2, 2 3; skipped 1"},
    {"#VALUE!,2.5\n2.5,3\n3.5,4\n", "", "2.5 3, 3.5 4; skipped 1"},
    {"t,a\n#DIV/0!,0\n2.5,3\n3.5,4\n", "", "2.5 3, 3.5 4; skipped 1"},
    {"#DIV/0! 0\n2.5 3\n3.5 4\n", "", "2.5 3, 3.5 4; skipped 1"},
    {"1.5 2\n2.5 #NUM!\n3.5 4\n4.5 #DIV/0!\n", "", "1.5 2, 3.5 4; skipped 2"},
    {"1,2\n2,-999\n3,4\n", "", "1 2, 2 -999, 3 4; !possible_no_data"},
    {"X;Y;valid\n1.5;2;1\n7;8;0\n3;-4.25;1\n", "", "1.5 2, 3 -4.25; skipped 1"},
    {"x,y,t\n1.5,2,\n3,-4.25,7\n", "", "1.5 2, 3 -4.25"},
    {"1,nan\n2,nan\n", "", "refused: missing reading"},
};

START_TEST(missing_readings_are_counted) {
    expect_case(&MISSING[_i]);
}
END_TEST

static const ReadCase DAMAGED[] = {
    {"1.5,2\n\nabc,2.5\n\n2.5,3\n\n3.5,4\n", "", "line 3"},
    {"1.5,2\nabc,2.5\nabc,3.5\n2.5,3\n3.5,4\n", "", "line 2"},
    {"n,x,y\nA,#N?M,2.5\nB,2.5,3\nC,3.5,4\n", "", "line 2: column 2"},
    {"1.5 2\n2.5 3 4\n3.5 4 5\n", "", "line 1"},
    {"1,5,2.5\n2.5,3\n3.5,4\n", "", "line 1"},
    {"about 1.5,2.5\n2.5,3\n3.5,4\n", "", "line 1"},
    {"1.5,abc\n2.5,3\n3.5,4\n", "", "line 1"},
    {"1.5,2\n2.5,3\nabout 3.5,4.5\n", "", "line 3"},
    {"A,1.5,2\nB,2.5,3\nC,3.5,abc\n", "", "line 3"},
    {"1.5,1O.2\n2.5,3\n3.5,4\n", "", "line 1: 1O.2"},
    {"1.5,2\nl2.5,3\n3.5,4\n", "", "line 2"},
    {"1.5,2\n2.5,3\n3.5,4..5\n", "", "line 3"},
    {"x,y\nabc,2.5\n2.5,3\n3.5,4\n", "", "line 2"},
    {"x y\n1.5\n2.5 3\n3.5 4\n", "", "line 2"},
    {"1.5,2\n2.5,3\n3.5,abc\n", "", "line 3"},
    {"1.5,2\n2.5,3\n3.5", "", "line 3"},
    {"1.5,2\n2.5,3\n35", "", "line 3"},
    {"1.5,2\n2,5,3.5\n3.5,4\n", "", "line 2: 3 values"},
    {"1.5 2 3\n2.5 3\n3.5 4 5\n", "", "line 2"},
    {"1.5 2\n2 .5 3\n3.5 4\n", "", "line 2"},
    {"1.5,2,3\n2.5,3\n3.5,4,5\n", "", "line 2"},
    {"1.5,2\nERROR\n2.5,3\n3.5,4\n", "", "line 2: ERROR"},
    {"1.5,2\n2.5,3\nERROR\n3.5,4\n", "", "line 3"},
    {"1.5,2\n2.5;3\n3.5,4\n", "", "line 2"},
    {"1.5,2\n2.5,3\n3.5;4\n", "", "line 3"},
    {"1,5;2\n2.5;3\n3,5;4,5\n", "", "line 2"},
    {"1.5mm,2,3\n2.5mm,3,4\n", "", "line 1"},
    {"1.5,2\n2.5,1e999\n3.5,4\n", "", "line 2"},
    {"1.5,2\n2.5,3e38\n", "", "line 2 option no_data"},
    {"1.5,2\r\n\r\n2.5,3\r\n3.5,1O\r\n", "", "line 4"},
    {"1.5,2\n\"2.5,3\n3.5,4\n4.5,5\"\n5.5,6\n", "", "line 2"},
    {"a\n1.5,2\n2.5,3\n\nb\n3.5,4\n4.5,5\n", "", "line 5: one table at a time"},
};

START_TEST(damaged_rows_are_refused_with_their_line) {
    expect_case(&DAMAGED[_i]);
}
END_TEST

static const ReadCase FOREIGN[] = {
    {"x,y\n", "", "refused: header without rows"},
    {"// scan\n{\n", "", "refused: JSON"},
    {"Info\nCSV Version,Sensor Count\n2,1\nEnd\n", "", "refused: Gocator"},
    {"", "", "refused: empty"},
    {"x,y1.5,2.53.5,4.5", "", "refused: --data-binary"},
    {"plyformat ascii 1.0element vertex 1", "", "refused: --data-binary"},
    {"@wheel.csv", "", "refused: name"},
    {"PK\003\004\024", "", "refused: workbook"},
    {"\320\317\021\340", "", "refused: workbook"},
    {"1.5\n2.5\n3.5\n", "", "refused: layout=series"},
    {"OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n", "", "refused: cut short"},
    {"AutoCAD Binary DXF\r\n", "", "refused: ASCII DXF"},
    {"ISO-10303-21;\nHEADER;\n", "", "refused: STEP"},
};

START_TEST(other_content_is_named) {
    expect_case(&FOREIGN[_i]);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, dialects_are_recognised, 0, COUNT_OF(DIALECTS));
    tcase_add_loop_test(tests, ambiguous_numbers_name_the_option, 0, COUNT_OF(AMBIGUOUS));
    tcase_add_loop_test(tests, preambles_and_footers_are_passed_over, 0, COUNT_OF(SURROUNDINGS));
    tcase_add_loop_test(tests, missing_readings_are_counted, 0, COUNT_OF(MISSING));
    tcase_add_loop_test(tests, damaged_rows_are_refused_with_their_line, 0, COUNT_OF(DAMAGED));
    tcase_add_loop_test(tests, other_content_is_named, 0, COUNT_OF(FOREIGN));
}
