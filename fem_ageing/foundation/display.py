"""How a result shows itself. The work is done floors above, by a module that the package names when it is imported."""

import importlib
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Shown:
    presenter: ClassVar[str]

    def __init_subclass__(cls) -> None:
        cls.__repr__ = Shown.__repr__  # type: ignore[method-assign]  # before `dataclass` can write its own

    def _present(self, how: str, *arguments: Any) -> Any:
        return getattr(importlib.import_module(self.presenter), how)(self, *arguments)

    def __repr__(self) -> str:
        return str(self._present("one_line"))

    def _repr_html_(self) -> str:
        return str(self._present("fragment"))

    def plot(self) -> "list[Figure]":
        """Draw the pictures of this result's report.

        Neither pyplot nor your style or backend is touched.

        Returns
        -------
        list of matplotlib.figure.Figure
            Each has its caption as its label. A notebook shows the list, or one figure of it.

        Examples
        --------
        >>> (figure,) = fa.trend("cao-inception").plot()
        >>> figure.get_label()
        'The diagnostic against age.'
        """
        figures: list[Figure] = self._present("figures")
        return figures

    def to_frames(self, library: str | None = None) -> dict[str, Any]:
        """Give all of this result's tables.

        Parameters
        ----------
        library : {"pandas", "polars", "dict"}, optional
            By default the first of these that is installed. "dict" gives a mapping of columns.

        Returns
        -------
        dict
            A frame for each name. Each header names its unit. "summary" holds the single figures, in one row.

        Examples
        --------
        >>> list(fa.run("cooper-xlpe").to_frames())
        ['shells', 'stresses', 'summary', 'verdict.checks']
        """
        frames: dict[str, Any] = self._present("frames", library)
        return frames

    def to_frame(self, name: str | None = None, library: str | None = None) -> Any:
        """Give one of this result's tables.

        Parameters
        ----------
        name : str, optional
            A key of `to_frames`; by default the first, which is the main table.
        library : {"pandas", "polars", "dict"}, optional
            As for `to_frames`.

        Returns
        -------
        DataFrame or dict

        Examples
        --------
        >>> fa.weibull({"time [h]": [41, 77, 96]}).to_frame(library="dict")["failures"]
        [3]
        """
        return self._present("frame", name, library)
