"""Read STL, OBJ and PLY with trimesh.

trimesh passes over much that is damaged, and misreads some that is not. So each file is checked
first, and trimesh is given its geometry alone, which also leaves it no other file to open.
"""

import io
import re
import struct
import warnings
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from sail_core.arrays import Floats
from sail_core.errors import InputError, one_line
from sail_core.scenario.yaml_nodes import shortened
from sail_core.scenario.yaml_text import decode
from sail_core.user_file import UserFile
from sail_models.mesh.polygons import MAX_CORNERS, triangulated

MAX_FACETS = 1_000_000
_FARTHEST = 1e9
_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_POINT = re.compile(rf"({_NUMBER})[ \t]+({_NUMBER})[ \t]+({_NUMBER})(?!\S)")
_STL_HEADER, _STL_FACET = 84, 50
_PLY_TYPES = {
    name: code
    for code, names in {
        "b": "char int8",
        "B": "uchar uint8",
        "h": "short int16",
        "H": "ushort uint16",
        "i": "int int32",
        "I": "uint uint32",
        "q": "int64",
        "Q": "uint64",
        "f": "float float32",
        "d": "double float64",
    }.items()
    for name in names.split()
}


class _Unfit(Exception):
    """Why a file cannot be used, and on which line."""

    def __init__(self, cause: str, text: str = "", position: int = 0) -> None:
        line = 1 + text.count("\n", 0, position)
        super().__init__(f":{line}: {cause}" if text else f": {cause}")


def read_triangles(file: UserFile) -> Floats:
    """The three corners of each facet, in the file's own unit."""
    kind, data = file.suffix[1:], file.data
    try:
        with warnings.catch_warnings(action="ignore"):
            triangles = {"stl": _stl, "obj": _obj, "ply": _ply}[kind](data)
        if not len(triangles):
            raise _Unfit("has no facets")
    except _Unfit as problem:
        raise InputError(f"{file}{problem}") from None
    except Exception as error:  # trimesh raises whatever numpy does
        cause = shortened(one_line(error), 120)
        raise InputError(f"{file}: is damaged, or is no {kind.upper()} file ({cause})") from None
    return triangles


def _check_count(facets: int, vertices: int = 0) -> None:
    if facets > MAX_FACETS:
        raise _Unfit(f"has {facets} facets; the limit is {MAX_FACETS}")
    if vertices > 3 * MAX_FACETS:
        raise _Unfit(f"has {vertices} vertices; the limit is {3 * MAX_FACETS}")


def _corners(vertices: Any, faces: Any) -> Floats:
    """Of faces that all have the same number of them."""
    faces = np.asarray(faces, dtype=np.int64)
    if not 3 <= faces.shape[1] <= MAX_CORNERS:
        raise _Unfit(f"has a face with {faces.shape[1]} corners; it takes 3 to {MAX_CORNERS}")
    if faces.min() < 0 or faces.max() >= len(vertices):
        raise _Unfit(f"has a face with a corner that is none of its {len(vertices)} vertices")
    corners = np.asarray(vertices)[faces].astype(float)
    if not (sound := np.abs(corners) < _FARTHEST).all():
        raise _Unfit(f"has a vertex with the coordinate {corners[~sound][0]:g}")
    return triangulated(corners)


def _joined(parts: Iterable[Floats]) -> Floats:
    return np.concatenate([np.empty((0, 3, 3)), *parts])


def _point(line: re.Match[str]) -> str:
    """The three coordinates in a line's last group."""
    if not (found := _POINT.match(written := line.groups()[-1])):
        cause = f"a vertex needs three finite numbers, not {shortened(repr(written.strip()))}"
        raise _Unfit(cause, line.string, line.start())
    return found[0].replace(",", ".")


def _stl(data: bytes) -> Floats:
    count = int.from_bytes(data[_STL_HEADER - 4 : _STL_HEADER], "little")
    size = _STL_HEADER + _STL_FACET * count
    if 0 <= len(data) - size < _STL_FACET:  # whatever its header says; some tools pad the end
        _check_count(count)
        data = data[:size]
    elif "\0" in decode(data[:1000]):
        whole = max(len(data) - _STL_HEADER, 0) // _STL_FACET
        raise _Unfit(
            f"is cut short, or is no STL file: its header lists {count} facets, and it has room "
            f"for {whole}; the limit is {MAX_FACETS}"
        )
    else:
        data = _plain_stl(decode(data).lower())
    from trimesh.exchange.stl import load_stl

    mesh = load_stl(io.BytesIO(data))
    return _corners(mesh["vertices"], mesh["faces"]) if "faces" in mesh else _joined([])


def _plain_stl(text: str) -> bytes:
    """All of a text's solids as one."""
    if not re.match(r"\s*solid", text):
        raise _Unfit("is no STL file: it is not binary, and does not begin with `solid`")
    _check_count(text.count("endfacet"))
    if text.rfind("endsolid") < text.rfind("endloop") or "endsolid" not in text:
        raise _Unfit("is cut short: it does not end with `endsolid`")
    lines, corners = ["solid"], 0
    for line in re.finditer(r"(?m)^[ \t]*(vertex|endloop)\b[ \t]*(.*)", text):
        if line[1] == "vertex":
            lines.append(f"vertex {_point(line)}")
            corners += 1
        elif corners != 3:
            raise _Unfit(f"a facet needs 3 vertices, not {corners}", text, line.start())
        else:
            corners = 0
    return "\n".join([*lines, "endsolid\n"]).encode()


def _obj(data: bytes) -> Floats:
    if "\0" in (text := decode(data).replace("\\\n", " ")):
        raise _Unfit("is no OBJ file: it is not text")
    listed = {key: text.count(f"\n{key} ") + text.count(f"\n{key}\t") for key in "fv"}
    _check_count(listed["f"], listed["v"])
    vertices, faces, count = list[str](), defaultdict[int, list[str]](list), 0
    farthest: tuple[int, int] = 0, 0
    for line in re.finditer(r"(?m)^[ \t]*(v|f|surf)(?!\S)[ \t]*([^#\n]*)", text):
        if line[1] == "v":
            vertices.append(f"v {_point(line)}")
            continue
        if line[1] == "surf":
            raise _Unfit("has a free-form surface; export it as polygons", text, line.start())
        try:
            given = [int(corner.partition("/")[0]) for corner in line[2].split()]
        except ValueError:
            given = []
        # One below 0 counts back from the vertices so far.
        corners = [n if n >= 0 else n + len(vertices) + 1 for n in given]
        if len(corners) < 3 or min(corners) < 1:
            cause = f"a face needs 3 or more vertices, counted from 1, not {line[2].strip()!r:.60}"
            raise _Unfit(cause, text, line.start())
        farthest = max(farthest, (max(corners), line.start()))
        faces[len(corners)].append(f"f {' '.join(map(str, corners))}")
        if (count := count + len(corners) - 2) > MAX_FACETS:
            raise _Unfit(f"has too many facets, with polygons cut up; the limit is {MAX_FACETS}")
    if farthest[0] > len(vertices):
        cause = f"a face names vertex {farthest[0]}, but the file has {len(vertices)}"
        raise _Unfit(cause, text, farthest[1])
    if not faces:
        raise _Unfit("has no faces, or is no OBJ file")
    from trimesh.exchange.obj import load_obj

    # As materials of their own, polygons of each size come back whole.
    for size, lines in faces.items():
        vertices += [f"usemtl {size}", *lines]
    loaded = load_obj(io.StringIO("\n".join(vertices)), skip_materials=True)
    meshes = loaded.get("geometry", {"": loaded})  # trimesh 4.4 gives a lone one as it is
    return _joined(_corners(mesh["vertices"], mesh["faces"]) for mesh in meshes.values())


def _ply(data: bytes) -> Floats:
    if not data.startswith(b"ply") or b"format ascii" in data[:1000]:
        data = decode(data).lstrip().encode()
    if not (head := re.match(rb"(?is)ply\s.*?\n[ \t]*end_header[ \t\r]*\n", data[:100_000])):
        raise _Unfit("is cut short, or is no PLY file: it has no header from `ply` to `end_header`")
    lines = [line.split() for line in head[0].decode(errors="replace").splitlines()]
    form = next(words[1] for words in lines if words[:1] == ["format"])
    lines = [words for words in lines if words[:1] in (["element"], ["property"])]
    counts = {words[1]: int(words[2]) for words in lines if words[0] == "element"}
    _check_count(counts.get("face", 0), counts.get("vertex", 0))
    if not counts.get("face"):
        raise _Unfit("has no faces: a cloud of points is no sail")
    _check_properties(lines)
    body = data[head.end() :]
    if form != "ascii":
        try:
            return _ply_triangles(form, lines, body)
        except ValueError:  # trimesh reads binary faces only if all have one size
            body = _ply_as_text(">" if "big" in form else "<", lines, body)
    rows = [row for row in body.split(b"\n") if row.strip()]
    if len(rows) != (listed := sum(counts.values())):
        cause = "is cut short" if len(rows) < listed else "is damaged"
        raise _Unfit(f"{cause}: its header lists {listed} rows, and it has {len(rows)}")
    return _ply_triangles("ascii", lines, b"\n".join(rows).replace(b",", b"."))


def _check_properties(lines: list[list[str]]) -> None:
    for words in lines:
        listing = words[1:2] == ["list"]
        if words[0] == "property" and (
            len(words) != 3 + 2 * listing or not set(words[1 + listing : -1]) <= set(_PLY_TYPES)
        ):
            raise _Unfit(f"its header has {shortened(repr(' '.join(words)))}, which is no property")
    names = {words[-1] for words in lines if words[0] == "property"}
    if not (names >= set("xyz") and names & {"vertex_index", "vertex_indices"}):
        raise _Unfit("its header must list the properties x, y, z and vertex_indices")


def _ply_triangles(form: str, lines: list[list[str]], body: bytes) -> Floats:
    from trimesh.exchange.ply import load_ply

    header = "\n".join(["ply", f"format {form} 1.0", *map(" ".join, lines), "end_header\n"])
    mesh = load_ply(io.BytesIO(header.encode() + body), fix_texture=False, skip_materials=True)
    element = mesh["metadata"]["_ply_raw"]["face"]
    name = next(name for name in element["properties"] if name.startswith("vertex_ind"))
    faces = element["data"][name]
    if faces.dtype.names:
        if np.ptp(faces["f0"]):
            raise ValueError("its faces differ in size")
        faces = faces["f1"]
    sizes = defaultdict[int, list[Any]](list)
    for face in np.atleast_2d(faces) if faces.dtype != object else faces:
        sizes[len(face)].append(face)
    _check_count(sum((size - 2) * len(group) for size, group in sizes.items()))
    return _joined(_corners(mesh["vertices"], group) for group in sizes.values())


def _ply_as_text(order: str, lines: list[list[str]], body: bytes) -> bytes:
    elements: list[tuple[int, list[list[str]]]] = []
    for words in lines:
        if words[0] == "element":
            elements.append((int(words[2]), []))
        else:
            elements[-1][1].append([_PLY_TYPES[word] for word in words[1:-1] if word != "list"])
    stream, rows = io.BytesIO(body), []

    def take(codes: str) -> tuple[Any, ...]:
        if (size := struct.calcsize(order + codes)) > len(body) - stream.tell():
            raise _Unfit("is cut short: it holds less than its header lists")
        return struct.unpack(order + codes, stream.read(size))

    for count, properties in elements:
        for _ in range(count if properties else 0):
            row: list[Any] = []
            for first, *item in properties:
                row += take(first)
                row += take(f"{row[-1]}{item[0]}") if item else ()
            rows.append(" ".join(map(repr, row)))
    return "\n".join(rows).encode()
