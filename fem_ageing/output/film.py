"""A growth as a series for ParaView, and as a GIF."""

import io
from collections.abc import Sequence
from functools import partial

from fem_ageing.analyses.run.snapshots import Frame, film
from fem_ageing.foundation.cores import on_all_cores
from fem_ageing.foundation.progress import Progress, quiet
from fem_ageing.growth.trajectory import Trajectory
from fem_ageing.output.page import Plot
from fem_ageing.output.plots import film as pictures
from fem_ageing.output.vtu import vtu_bytes

_FRAME_MS, _LAST_FRAME_MS = 120, 1500


def gif_bytes(path: Trajectory, frames: Sequence[Frame], progress: Progress = quiet) -> bytes:
    from PIL import Image

    from fem_ageing.output import figures

    span = pictures.field_range(path, frames)
    plots = [Plot("", partial(pictures.frame, path=path, moment=each, span=span), 4.8) for each in frames]
    drawn = on_all_cores(partial(figures.picture, dpi=100), plots, partial(progress, "Drawing the film"))
    images = [Image.open(io.BytesIO(each)) for each in drawn]
    palette = Image.new("P", (1, 1))
    palette.putpalette(pictures.palette())
    first, *others = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in images)
    durations = [_FRAME_MS] * len(others) + [_LAST_FRAME_MS]
    first.save(stream := io.BytesIO(), "gif", save_all=True, append_images=others, duration=durations, loop=0)
    return stream.getvalue()


def film_files(path: Trajectory | None, count: int, progress: Progress) -> dict[str, bytes]:
    frames = film(path, count, progress)
    assert path
    files = {f"growth-{index:03}.vtu": vtu_bytes(each.nodal) for index, each in enumerate(frames)}
    entries = [f'<DataSet timestep="{each.time!r}" file="{name}"/>' for name, each in zip(files, frames, strict=True)]
    lines = ['<?xml version="1.0"?>', '<VTKFile type="Collection" version="0.1"><Collection>', *entries]
    files["growth.pvd"] = "\n".join([*lines, "</Collection></VTKFile>\n"]).encode()
    return files | {"growth.gif": gif_bytes(path, frames, progress)}
