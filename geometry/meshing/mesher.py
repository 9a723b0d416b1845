"""Turns a section into a tagged, checked mesh."""

from functools import lru_cache

from geometry.drawing.regions import Regions
from geometry.insulation import Annulus
from geometry.mesh import CONDUCTOR, SCREEN, Draft, InvertedCells, Mesh, MeshError, Resolution
from geometry.meshing.booleans import mesh_solids
from geometry.meshing.clearance import clearance, with_clearance
from geometry.meshing.curving import curve
from geometry.meshing.filling import mesh_outline
from geometry.meshing.outline import outline
from geometry.meshing.session import load_gmsh
from geometry.outlines.shape import Outlined
from geometry.section import Section
from geometry.shapes import Source
from geometry.sizing import sources

_ATTEMPTS = 16
_SHRINK = 0.9


def make_mesh(section: Section, resolution: Resolution) -> Mesh:
    """Mesh a section. An invalid mesh is made again: finer at its bad cells, or else finer throughout."""
    load_gmsh()
    section = with_clearance(section, clearance(resolution))
    grade, setbacks, reason = resolution.grade, 0, ""
    extra: tuple[Source, ...] = ()
    for _ in range(_ATTEMPTS):
        try:
            return _finish(
                section, resolution._replace(grade=grade), _draft(section, grade, resolution.reach, extra, setbacks)
            )
        except InvertedCells as error:
            extra, reason = (*extra, *(Source(at, 0.4 * size / grade) for at, size in error.cells)), str(error)
        except MeshError as error:
            grade, setbacks, reason = grade * _SHRINK, setbacks + 1, str(error)
            if setbacks > 6:
                break
    if isinstance(section.insulation, Regions):
        point = section.insulation.as_drawn(complex(*extra[-1].point)) if extra else None
        place = "" if point is None else f" near ({point.real:.6g}, {point.imag:.6g}) mm"
        raise MeshError(f"no valid mesh could be made ({reason}); look for a sliver in the drawing{place}")
    raise MeshError(
        f"no valid mesh could be made ({reason}); move or resize a defect slightly. It was of {section}"[:900]
    )


def forget_meshes() -> None:
    _draft.cache_clear()


@lru_cache(maxsize=16)
def _draft(section: Section, grade: float, walls: float, extra: tuple[Source, ...], setbacks: int) -> Draft:
    # Delaunay (5) grades coarse triangles better, and frontal (6) gives better surfaces for tetrahedra.
    algorithm = 5 + (section.dimension + setbacks) % 2
    reach = section.reach(walls)
    found = [*sources(section, reach), *extra]
    is_plain = not any(isinstance(shape, Outlined) for _, shape in section.shapes)
    if section.dimension == 3 or (setbacks > 1 and isinstance(section.insulation, Annulus) and is_plain):
        return mesh_solids(section, found, grade, algorithm)
    if isinstance(drawn := section.insulation, Regions):
        draft = mesh_outline(drawn.nodes, drawn.pieces, found, drawn.largest_length, grade, algorithm, drawn=True)
        return draft._replace(body=0 * draft.body - 1)
    return mesh_outline(*outline(section, reach), found, section.insulation.largest_length, grade, algorithm)


def _finish(section: Section, resolution: Resolution, draft: Draft) -> Mesh:
    points, cells, facets = draft.points, draft.cells, draft.facets
    if section.dimension == 2:
        points, cells, facets = curve(draft, resolution.order)
    owner = draft.owner
    walls = {index: facets[:, owner == index] for index, body in enumerate(section.bodies) if body.conducting}
    for index, body in enumerate(section.bodies):
        if not (walls[index].size or body.electrode is not None if body.conducting else index in draft.body):
            raise MeshError("a defect was lost")
    electrodes = facets[:, owner == CONDUCTOR], facets[:, owner == SCREEN]
    return Mesh(
        section=section,
        resolution=resolution,
        points=points,
        cells=cells,
        layer=draft.layer,
        body=draft.body,
        electrodes=electrodes,
        walls=walls,
    )
