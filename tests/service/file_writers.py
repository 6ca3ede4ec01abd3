"""Writes points in the formats that have no writer in Debian, after their standards."""
import io
import struct
import zipfile

import numpy as np


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def x3p_axis(name, kind, data="D", increment=1, offset=0):
    return (f"<{name}><AxisType>{kind}</AxisType><DataType>{data}</DataType>"
            f"<Increment>{increment}</Increment><Offset>{offset}</Offset></{name}>")


def x3p(axes, shape, source, folder="", **members):
    """`source` is the XML of a DataLink or a DataList."""
    size = f"<SizeX>{shape[1]}</SizeX><SizeY>{shape[0]}</SizeY><SizeZ>1</SizeZ>"
    main = (f'<p:ISO5436_2 xmlns:p="urn:x"><Record1><Axes>{axes}</Axes></Record1><Record3>'
            f"<MatrixDimension>{size}</MatrixDimension>{source}</Record3></p:ISO5436_2>")
    return zipped({folder + name: value for name, value in {"main.xml": main, **members}.items()})


def binary_sdf(heights, version):
    code = {"int16": 5, "int32": 6, "float64": 7}[heights.dtype.name]
    counts = struct.pack("<HH" if version == 1 else "<II", *heights.shape[::-1])
    return (f"bISO-{version}.0".encode() + b" " * 34 + counts
            + struct.pack("<4d3B", 2e-6, 5e-6, 1e-9, -1, 0, code, 0) + heights.tobytes())


def las(integers, minor, record=(), withheld=()):
    """Scaled by 0.01 and moved by (100, 200, 0). `record` is the number and body of one."""
    header_size, point_format, point_size = (375, 6, 30) if minor == 4 else (227, 0, 20)
    records = record and struct.pack("<H16sHH32s", 0, b"LASF_Projection", record[0],
                                     len(record[1]), b"") + record[1]
    header = bytearray(b"LASF".ljust(header_size, b"\0"))
    header[24:26] = 1, minor
    struct.pack_into("<HIIBHI", header, 94, header_size, header_size + len(records), bool(record),
                     point_format, point_size, 0 if minor == 4 else len(integers))
    struct.pack_into("<6d", header, 131, 0.01, 0.01, 0.01, 100, 200, 0)
    if minor == 4:
        struct.pack_into("<Q", header, 247, len(integers))
    flag = 4 if minor == 4 else 128
    points = [struct.pack("<3iHBB", *point, 0, 0, flag * (i in withheld)).ljust(point_size, b"\0")
              for i, point in enumerate(integers)]
    return bytes(header) + (records or b"") + b"".join(points)


def crc32c(data):
    value = 0xffffffff
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ 0x82f63b78 * (value & 1)
    return value ^ 0xffffffff


def e57_integers(name, values, low, high, scale=None):
    """A field: its XML, and its stream."""
    bits = (high - low).bit_length()
    packed = sum((int(value) - low) << (i * bits) for i, value in enumerate(values))
    kind = f'type="ScaledInteger" scale="{scale}"' if scale else 'type="Integer"'
    return (f'<{name} {kind} minimum="{low}" maximum="{high}"/>',
            packed.to_bytes(-(-len(values) * bits // 8), "little"))


def e57_floats(name, values):
    return f'<{name} type="Float"/>', np.asarray(values, "<f8").tobytes()


def e57(scans):
    """Each scan is a count, fields and further XML. Its streams are cut into two packets."""
    def physical(offset):
        return offset // 1020 * 1024 + offset % 1020

    body, children = bytearray(48), ""
    for count, fields, more in scans:
        prototype = "".join(xml for xml, _ in fields)
        children += (f'<vectorChild type="Structure"><points type="CompressedVector" '
                     f'fileOffset="{physical(len(body))}" recordCount="{count}"><prototype '
                     f'type="Structure">{prototype}</prototype></points>{more}</vectorChild>')
        body += struct.pack("<B7xQQQ", 1, 0, physical(len(body) + 32), 0)
        for shares in ([data[:5] for _, data in fields], [data[5:] for _, data in fields]):
            rest = struct.pack(f"<{len(shares) + 1}H", len(shares), *map(len, shares))
            rest += b"".join(shares)
            rest += bytes(-len(rest) % 4)
            body += struct.pack("<BBH", 1, 0, len(rest) + 3) + rest
    xml = f'<e57Root><data3D type="Vector">{children}</data3D></e57Root>'.encode()
    pages = -(-(len(body) + len(xml)) // 1020)
    body[:48] = struct.pack("<8sIIQQQQ", b"ASTM-E57", 1, 0, 1024 * pages, physical(len(body)),
                            len(xml), 1024)
    body = (bytes(body) + xml).ljust(1020 * pages, b"\0")
    return b"".join(body[at:at + 1020] + struct.pack(">I", crc32c(body[at:at + 1020]))
                    for at in range(0, len(body), 1020))


def qif(sets, prologue=""):
    """In inches. Each set is the XML within a MeasuredPointSet."""
    body = "".join(f'<MeasuredPointSet id="{i + 7}">{xml}</MeasuredPointSet>'
                   for i, xml in enumerate(sets))
    return (f'<?xml version="1.0"?>{prologue}<QIFDocument><FileUnits><PrimaryUnits><LinearUnit>'
            "<UnitName>in</UnitName><UnitConversion><Factor>0.0254</Factor></UnitConversion>"
            "</LinearUnit></PrimaryUnits></FileUnits><PointSet><Points>9 9 9</Points></PointSet>"
            f"<MeasuredPointSets>{body}</MeasuredPointSets></QIFDocument>").encode()
