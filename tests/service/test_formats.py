"""Workbooks, topography, point clouds and drawings, as other programs write them."""
import base64
import io
import struct

import ezdxf
import numpy as np
import openpyxl
import pytest
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

import file_writers as write
import shapes
from harness import refused, table, warning_codes

POINTS = np.round(np.random.default_rng(1).normal(0, 20, (70, 3)), 2)
HEIGHTS = np.arange(12).reshape(3, 4) ** 2 % 7


@pytest.fixture
def read(shared_daemon):
    """Asserts the points, the unit and the warnings of a preview."""
    def check(content, points, units=None, warnings=(), **options):
        preview = shared_daemon.preview(content, sample=100000, **options)
        np.testing.assert_allclose(preview["sample"], points, rtol=1e-12,
                                   atol=1e-12 * np.ptp(points))
        assert (preview["units"], warning_codes(preview)) == (units, list(warnings))
        return preview
    return check


@pytest.fixture
def refuse(shared_daemon):
    def check(content, status, word, **options):
        return refused(shared_daemon.call("POST", "/v1/preview", content, **options), status, word)
    return check


def on_lattice(heights, dx, dy):
    y, x = np.indices(heights.shape)
    return np.c_[dx * x.ravel(), dy * y.ravel(), heights.ravel()]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def test_the_sheet_with_the_table_is_found(read, refuse):
    rows = [["Wheel 7"], [], [None, "Y [µm]", "X [µm]"], *([None, y, x] for x, y, _ in POINTS)]
    content = workbook(Certificate=[["Ra", 0.4]], Data=rows)
    assert read(content, POINTS[:, :2], "um")["format"] == "xlsx"
    read(content, POINTS[:, 1::-1], "um", sheet="data", columns="2,3")
    read(content, POINTS[:, :2], "um", sheet=2)
    refuse(content, 422, '"Certificate", "Data"', sheet="Other")


def test_a_second_table_is_told_of(read):
    content = workbook(Before=POINTS[:40].tolist(), After=POINTS.tolist())
    read(content, POINTS, warnings=["several_scans"])


def test_notes_beside_a_table_are_no_coordinates(read):
    rows = [[None, None, None, x, y] for x, y, _ in POINTS]
    rows[0][:2], rows[1][:2] = ["Ra", 0.018], ["Rz", 0.191]
    read(workbook(Data=rows), POINTS[:, :2])


def test_cells_are_read_as_a_tables_are(read, refuse):
    rows = [["x", "y"], [1.5, 2], ["2.5", "3"], [3.5, "#DIV/0!"], [4.5, None], [5.5, 6]]
    read(workbook(Data=rows), [[1.5, 2], [2.5, 3], [5.5, 6]], warnings=["readings_skipped"])
    rows[3][1] = "4,O"
    assert refuse(workbook(Data=rows), 400, "4,O")["line"] == 4
    read(workbook(Data=[["1.5;2.5"], ["3.5;4.5"]]), [[1.5, 2.5], [3.5, 4.5]])
    read(workbook(Data=[[], *([None, *row] for row in HEIGHTS.tolist())]),
         on_lattice(HEIGHTS, 2, 3), layout="matrix", spacing="2,3")


LATTICE = write.x3p_axis("CX", "I", increment=2e-6) + write.x3p_axis("CY", "I", increment=5e-6)
LINK = "<DataLink><PointDataLink>data</PointDataLink>%s</DataLink>"


def test_x3p_integers_are_scaled_and_masked(read, refuse):
    axes = LATTICE + write.x3p_axis("CZ", "A", "I", 1e-9, 1e-6)
    content = write.x3p(axes, (3, 4), LINK % "<ValidPointsLink>valid</ValidPointsLink>", "scan/",
                        data=HEIGHTS.astype("<i2").tobytes(), valid=b"\xfd\x0f")
    points = np.delete(on_lattice(1e-6 + 1e-9 * HEIGHTS, 2e-6, 5e-6), 1, axis=0)
    assert read(content, points, "m", ["readings_skipped"])["grid"] == [3, 4]
    refuse(write.x3p(axes, (3, 4), LINK % "", data=bytes(22)), 400, "12 points")


def test_x3p_lists_profiles_and_rotations(read):
    data = "<DataList><Datum>1e-6</Datum><Datum/><Datum>3e-6</Datum></DataList>"
    read(write.x3p(LATTICE + write.x3p_axis("CZ", "A"), (1, 3), data),
         [[0, 1e-6], [4e-6, 3e-6]], "m", ["readings_skipped"])
    turn = Rotation.from_rotvec([0.1, 0.2, 0.3]).as_matrix()
    axes = "".join(write.x3p_axis(name, "A") for name in ("CX", "CY", "CZ")) + "<Rotation>"
    axes += "".join(f"<r{i + 1}{j + 1}>{turn[i, j]}</r{i + 1}{j + 1}>" for i, j in np.ndindex(3, 3))
    read(write.x3p(axes + "</Rotation>", (1, 70), LINK % "", data=POINTS.tobytes()),
         POINTS @ turn.T, "m")


@pytest.mark.parametrize("version, kind", [(1, np.int16), (2, np.int32), (2, np.float64)])
def test_binary_sdf(read, refuse, version, kind):
    heights = HEIGHTS.astype(kind)
    heights[0, 0] = np.finfo(kind).min if kind == np.float64 else np.iinfo(kind).min
    content = write.binary_sdf(heights, version)
    read(content, on_lattice(1e-9 * HEIGHTS, 2e-6, 5e-6)[1:], "m", ["readings_skipped"])
    refuse(content[:-1], 400, "cut short")


def test_las(read, refuse):
    integers = np.round(100 * POINTS).astype(int)
    points = POINTS + [100, 200, 0]
    read(write.las(integers, 2, withheld=[0]), points[1:], warnings=["readings_skipped"])
    feet = struct.pack("<8H", 1, 1, 0, 1, 3076, 0, 1, 9002)
    read(write.las(integers, 2, (34735, feet)), 0.3048 * points, "m", ["units_converted"])
    text = b'PROJCS["a",GEOGCS["b",UNIT["degree",0.0174532925199433]],UNIT["metre",1]]'
    read(write.las(integers, 4, (2112, text)), points, "m")
    content = write.las(integers, 2)
    refuse(content[:-1], 400, "cut short")
    refuse(content[:104] + b"\x80" + content[105:], 400, "LAZ")


def two_scans():
    cartesian = [write.e57_integers("intensity", range(70), 0, 100)] + [
        write.e57_integers("cartesian" + name, np.round(100 * values), -9000, 9000, 0.01)
        for name, values in zip("XYZ", POINTS.T)]
    cartesian.append(write.e57_integers("cartesianInvalidState", [2] + [0] * 69, 0, 2))
    x, y, z = POINTS.T
    spherical = [write.e57_floats("sphericalRange", np.linalg.norm(POINTS, axis=1)),
                 write.e57_floats("sphericalAzimuth", np.arctan2(y, x)),
                 write.e57_floats("sphericalElevation", np.arctan2(z, np.hypot(x, y)))]
    turn = Rotation.from_rotvec([0.3, -1, 2])
    pose = "".join(f"<{name}>{value}</{name}>" for name, value in zip("xyzw", turn.as_quat()))
    pose = f"<pose><rotation>{pose}</rotation><translation><x>5</x><y/></translation></pose>"
    return write.e57([(70, cartesian, ""), (70, spherical, pose)]), turn.apply(POINTS) + [5, 0, 0]


def test_e57(read, refuse):
    assert write.crc32c(b"123456789") == 0xe3069283
    content, second = two_scans()
    read(content, np.r_[POINTS[1:], second], "m", ["several_scans", "readings_skipped"])
    read(content, second, "m", sheet=2)
    refuse(content[:100] + bytes([content[100] ^ 1]) + content[101:], 400, "checksum")


def saved(array, save=np.save):
    out = io.BytesIO()
    save(out, array)
    return out.getvalue()


def test_numpy_arrays(read, refuse):
    read(saved(POINTS), POINTS)
    read(saved(np.asfortranarray(POINTS.astype(">f8"))), POINTS[:, [2, 0]], columns="3,1")
    read(saved(POINTS.T.copy()), POINTS, warnings=["guessed_columns"])
    read(saved(POINTS, np.savez_compressed), POINTS)
    assert read(saved(POINTS.reshape(7, 10, 3)), POINTS)["grid"] == [7, 10]
    read(saved(HEIGHTS.astype("u1")), on_lattice(HEIGHTS, 2, 3), layout="matrix", spacing="2,3")
    read(saved(POINTS[:, 0]), np.c_[0.5 * np.arange(70), POINTS[:, 0]], layout="series",
         spacing=0.5)
    refuse(saved(POINTS[:, 0]), 422, "layout=series")
    refuse(saved(np.array([{}, {}])), 400, "objects")


def test_qif(read, refuse):
    text = "<Points><!-- a bore -->%s</Points>" % table(POINTS[:9]).decode().replace(",", " ")
    binary = f"<BinaryPoints>{base64.encodebytes(POINTS[9:].tobytes()).decode()}</BinaryPoints>"
    content = write.qif([text + "<Compensated>false</Compensated><ProbeRadius>0.1</ProbeRadius>",
                         binary])
    told = read(content, POINTS, "inch", ["uncompensated", "several_scans"])
    assert "`probe_radius=0.1`" in told["warnings"][0]["message"]
    read(content, POINTS[9:], "inch", sheet=2)
    refuse(content, 422, "2 features", kind="auto")


def test_xml_entities_are_never_expanded(refuse):
    prologue = '<!DOCTYPE QIFDocument [<!ENTITY points "1 2 3 4 5 6">]>'
    refuse(write.qif(["<Points>&points;</Points>"], prologue), 400, "DOCTYPE")
    refuse(write.zipped({"main.xml": prologue + "<a>&points;</a>"}), 400, "DOCTYPE")


def test_limits_hold_after_unpacking(start_daemon):
    daemon = start_daemon("--max-body", "100000")
    constant = [write.e57_integers("cartesian" + name, [], 1, 1) for name in "XYZ"]
    far = [[1.5, 2.5]] * 60 + [[None] * 2000 + [1]] * 60
    for content in (write.zipped({"scan.csv": "1,2\n" * 30000}), workbook(Data=[[1, 2]] * 3000),
                    workbook(Data=far), write.e57([(10**6, constant, "")])):
        assert len(content) < 100000
        refused(daemon.call("POST", "/v1/preview", content), 413, "limit of 100000")


@pytest.mark.parametrize("members, word", [
    ({"a.csv": "1,2", "b.csv": "3,4"}, "2 files"),
    ({"mimetype": "", "content.xml": ""}, "OpenDocument"),
    ({"a.zip": write.zipped({"a.csv": "1,2\n3,4\n"})}, "within an archive"),
])
def test_other_archives_are_named(refuse, members, word):
    refuse(write.zipped(members), 400, word)


def drawing():
    document = ezdxf.new(units=ezdxf.units.IN)
    space, block = document.modelspace(), document.blocks.new("boss", base_point=(1, 2))
    tilted = {"extrusion": (0.3, -0.5, -1)}
    space.add_line((0, 0, 1), (5, 2, 3), dxfattribs={"layer": "edge"})
    space.add_arc((3, 4, 2), 6, 300, 70, dxfattribs=tilted)
    space.add_ellipse((9, 1), (3, 4), 0.4, 1, 5, dxfattribs={"extrusion": (0, 0, -1)})
    space.add_lwpolyline([(0, 0, 0.5), (8, 0, 0), (8, 5, -1.5)], "xyb", close=True,
                         dxfattribs={"elevation": 2, **tilted})
    space.add_polyline2d([(20, 0, 1), (24, 0, 0), (24, 7, 0)], format="xyb")
    control = [(0, 9, 0), (4, 14, 2), (9, 8, 0), (12, 15, 1), (16, 9, 0)]
    space.add_spline().set_open_rational(control, [1, 2, 0.5, 1, 1])
    block.add_circle((2, 2), 1)
    space.add_blockref("boss", (30, 5), dxfattribs={"xscale": -2, "yscale": 3, "rotation": 25})
    return document


def dxf(document):
    out = io.StringIO()
    document.write(out)
    return out.getvalue().encode()


def traced_by_ezdxf(entity):
    if entity.dxftype() in ("INSERT", "LWPOLYLINE", "POLYLINE"):
        return np.vstack([traced_by_ezdxf(part) for part in entity.virtual_entities()])
    if entity.dxftype() == "LINE":
        return np.linspace(entity.dxf.start, entity.dxf.end, 8000)
    if entity.dxftype() == "SPLINE":
        return np.array(list(entity.construction_tool().approximate(16000)))
    steps = entity.params(16000) if entity.dxftype() == "ELLIPSE" else entity.angles(16000)
    return np.array(list(entity.vertices(steps)))


def test_a_drawing_is_read_as_ezdxf_draws_it(shared_daemon):
    document = drawing()
    truth = np.vstack([traced_by_ezdxf(entity) for entity in document.modelspace()])
    space = document.modelspace()
    document.layers.add("off").off()
    space.add_circle((0, 0), 99, dxfattribs={"layer": "off"})
    space.add_line((0, 0), (99, 0), dxfattribs={"linetype": "CENTER"})
    space.add_text("note")
    document.layout().add_line((0, 0), (0, 99))
    told = shared_daemon.preview(dxf(document), kind="part", sample=100000)
    assert (told["curves"], told["units"]) == (10, "inch")
    assert warning_codes(told) == ["entities_ignored"]
    assert cKDTree(truth).query(told["sample"])[0].max() < 0.004
    assert cKDTree(told["sample"]).query(truth)[0].max() < 0.51


def test_points_beside_a_datum_line_are_the_scan(read, refuse):
    document = ezdxf.new(units=ezdxf.units.MM)
    document.modelspace().add_line((0, 0), (1, 0))
    for point in POINTS:
        document.modelspace().add_point(point)
    read(dxf(document), POINTS, "mm", ["entities_ignored"])
    content = dxf(document)
    refuse(content[:content.rindex(b"  0\nPOINT")], 400, "cut short")


def test_blocks_cannot_multiply_without_bound(refuse):
    document = ezdxf.new()
    document.blocks.new("a").add_blockref("a", (0, 0))
    document.modelspace().add_blockref("a", (0, 0))
    refuse(dxf(document), 400, "nested too deeply")


def test_a_drawing_is_a_nominal(shared_daemon):
    document = ezdxf.new(units=ezdxf.units.MM)
    document.modelspace().add_circle((0, 0), 50)
    assert shared_daemon.call("PUT", "/v1/nominals/disc", dxf(document)).status == 201
    job = shared_daemon.fit("auto", shapes.polar(50, np.arange(99.0)), nominal="disc", align="none",
                            tolerance=0.01)
    assert job["options"]["kind"] == "inspection"
    assert job["result"]["metrics"]["max_deviation"] < 1e-4


@pytest.mark.parametrize("units", ["inch", "nm", "um"])
@pytest.mark.parametrize("extension", ["iges", "dxf"])
def test_units_and_labels_survive_an_export(shared_daemon, extension, units):
    curves = [{"label": "leading edge, left", "points": shapes.polar(9, np.linspace(0, 2, 20))}]
    first = shared_daemon.upload({"kind": "part", "curves": curves, "units": units})
    second = shared_daemon.upload(shared_daemon.output(first, "model." + extension).body,
                                  kind="part")
    curve = second["result"]["model"]["curves"][0]
    assert second["options"]["units"] == units and curve["model"]["radius"] == pytest.approx(9)
    assert extension == "dxf" or curve["label"] == "leading edge, left"


def test_numbers_in_json_may_stand_in_quotes(read, refuse):
    read({"points": [["1.5", "2"], {"x": "3e1", "y": 4}, ["5", ""]]}, [[1.5, 2], [30, 4]],
         warnings=["readings_skipped"])
    refuse({"points": [["1,500", "2"]]}, 422, "1,500")
