/* PLY, PCD, PTX, STL and OBJ written as text. */
#include "read_support.h"
#include "support/runner.h"

static const ReadCase PLY[] = {
    {"ply\nformat ascii 1.0\nelement face 1\nproperty list uchar int i\nelement vertex 2\nproperty "
     "float z\nproperty list uchar int n\nproperty float x\nproperty float y\nend_header\n3 0 1 "
     "1\n3 2 7 7 1 2\n6 0 4 5\n",
     "", "1 2 3, 4 5 6"},
    {"ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\nend_header\n1,5 "
     "2\n",
     "", "1.5 2"},
    {"ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\nproperty float "
     "z\nend_header\n1 2 3\n",
     "columns=x,z", "1 3"},
    {"ply\nformat ascii 1.0\nobj_info num_cols 2\nobj_info num_rows 2\nelement vertex 2\nproperty "
     "float x\nproperty float y\nproperty float z\nelement range_grid 4\nproperty list uchar int "
     "i\nend_header\n1 2 3\n4 5 6\n0\n1 0\n0\n1 1\n",
     "", "1 2 3, 4 5 6; grid 2x2 1 3"},
    {"ply\nformat ascii 1.0\nobj_info num_cols 2\nobj_info num_rows 2\nelement vertex 2\nproperty "
     "float x\nproperty float y\nproperty float z\nelement range_grid 4\nproperty list uchar int "
     "i\nend_header\n1 2 3\n4 5 6\n0\n1 1\n0\n1 0\n",
     "", "1 2 3, 4 5 6"},
    {"ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\nproperty float "
     "z\nend_header\n1 2 3\n4 5 6\n",
     "", "1 2 3; !count_mismatch"},
    {"ply\nformat ascii 1.0\nelement vertex 99999999999\nproperty float x\nproperty float "
     "y\nproperty float z\nend_header\n1 2 3\n",
     "", "refused: cut short"},
    {"ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float "
     "z\nend_header\n1 2 3\n3 0 1 1\n",
     "", "line 9"},
    {"ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\nproperty float "
     "z\nend_header\n1 2 3O\n",
     "", "line 8"},
    {"ply\nformat ascii 1.0\nelement vertex 1\nproperty real x\n", "", "line 4"},
    {"ply\nformat ascii 1.0\nelement vertex 1\nproperty float u\nend_header\n1\n", "",
     "option columns"},
    {"ply\nformat ascii 1.0\nend_header\n", "layout=matrix", "option layout"},
    {"ply\nformat ascii 1.0\nend_header\n", "decimal=comma", "option decimal"},
};

START_TEST(ply_gives_its_vertices) {
    expect_case(&PLY[_i]);
}
END_TEST

static const ReadCase PCD[] = {
    {"# c\nFIELDS h Z y x\nSIZE 4 4 4 4\nTYPE F F F F\nCOUNT 2 1 1 1\nPOINTS 2\nDATA ascii\n9 9 3 "
     "2 1\n9 9 6 5 4\n",
     "", "1 2 3, 4 5 6"},
    {"VERSION .7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nWIDTH 2\nHEIGHT 2\nDATA ascii\n1 2 3\nnan "
     "nan nan\nnan nan nan\n4 5 6\n",
     "", "1 2 3, 4 5 6; skipped 2; grid 2x2 0 3"},
    {"VERSION .7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nWIDTH 2\nHEIGHT 2\nDATA ascii\n1 2 3\n4 5 "
     "6\n",
     "", "1 2 3, 4 5 6; !count_mismatch"},
    {"VERSION .7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 1\nDATA ascii\n1 2\n", "", "line 7"},
    {"VERSION .7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 1\nDATA packed\n", "", "line 6"},
    {"VERSION .7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 999999999999\nDATA binary\nabc", "",
     "refused: too short"},
};

START_TEST(pcd_gives_its_points_and_grid) {
    expect_case(&PCD[_i]);
}
END_TEST

static const ReadCase PTX[] = {
    {"2\n2\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n1 2 3 .5\n0 0 0 .5\n4 "
     "5 6 .5\n7 8 9 .5\n",
     "", "1 2 3, 4 5 6, 7 8 9; skipped 1; grid 2x2 0 2 3"},
    {"1\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n1 2 3 .5\n1\n1\n0 0 "
     "0\n1 0 0\n0 1 0\n0 0 1\n0 1 0 0\n-1 0 0 0\n0 0 1 0\n10 20 30 1\n1 2 3 .5\n",
     "", "1 2 3, 8 21 33; !several_scans"},
    {"4\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n1 2 3 .5\n", "",
     "1 2 3; !count_mismatch"},
    {"1\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n1 2 3 .5\n4 5 6 .5\n",
     "", "line 12"},
    {"1\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n1 2 3 .5\n",
     "columns=1,2", "option columns"},
};

START_TEST(ptx_scans_are_put_in_their_pose) {
    expect_case(&PTX[_i]);
}
END_TEST

static const ReadCase MESHES[] = {
    {"solid a\nfacet normal 0 0 1\nouter loop\nvertex 1 2 3\nvertex 4 5 6\nvertex 0 0 "
     "0\nendloop\nendfacet\nfacet normal 0 0 1\nouter loop\nvertex 4 5 6\nvertex 1 2 3\nvertex 7 8 "
     "9\nendloop\nendfacet\nendsolid a\n",
     "", "1 2 3, 4 5 6, 0 0 0, 7 8 9"},
    {"solid\nfacet normal 0 0 1\nouter loop\nvertex 1 2 3\nvertex 4 5 6\nvertex 1 2 "
     "3\nendloop\nendfacet\n",
     "", "1 2 3, 4 5 6; !count_mismatch"},
    {"solid\nfacet normal 0 0 1\nouter loop\nvertex 1 2 3\nvertex 4 5\nvertex 0 0 "
     "0\nendloop\nendfacet\n",
     "", "line 5"},
    {"# c\nmtllib a.mtl\no a\nvn 0 0 1\nv 1 2 3 .5 .5 .5\nvt 0 1\nv 4 5 6\nf 1 2 \\\n 1\n", "",
     "1 2 3, 4 5 6"},
    {"v 1 2 3\nv 4 5 G\n", "", "line 2"},
    {"v 1 2 3\nv4 5 6\n", "", "line 2"},
    {"v 1 2 3\ncstype bspline\n", "", "line 2: control points"},
    {"v x y\n9 1 2\n9 3 4\n", "", "1 2, 3 4"},
};

START_TEST(meshes_give_each_vertex_once) {
    expect_case(&MESHES[_i]);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, ply_gives_its_vertices, 0, COUNT_OF(PLY));
    tcase_add_loop_test(tests, pcd_gives_its_points_and_grid, 0, COUNT_OF(PCD));
    tcase_add_loop_test(tests, ptx_scans_are_put_in_their_pose, 0, COUNT_OF(PTX));
    tcase_add_loop_test(tests, meshes_give_each_vertex_once, 0, COUNT_OF(MESHES));
}
