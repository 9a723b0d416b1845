"""The field along the path of a single tip, interpolated between a few solves.

With one moving tip the cavity's shapes do not depend on the law, the voltage or the temperature, so that the
same solves serve them all.
"""

import math

import numpy as np

from fem_ageing.discharge.inception import discharge_margins
from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation import chebyshev
from fem_ageing.foundation.arrays import Array
from fem_ageing.growth.kinetics import undisturbed_rise
from fem_ageing.model.defects import CONTACT, State

_EXTRAPOLATED = 4


class TipPath:
    """x is the distance that the tip has covered, and u in [-1, 1] the coordinate of the interpolation."""

    def __init__(self, reader: FieldReader, start: State) -> None:
        self.reader, self.start, self.case = reader, start, reader.case
        (self.tip,) = start.tips
        self.layer = start.layer(self.tip)
        self._origin, self._sign = start.position(self.tip), 1 if self.tip[1] else -1
        self.length, reaches_limit = self._free_length()
        first, last = (state.parts[self.tip[0]].shape for state in (start, self.state(self.length)))
        faces_electrode = self.layer == (len(self.case.layers) - 1) * self.tip[1]
        # Close to the opposite electrode E tends to V / gap, so that E × gap is the smooth quantity.
        self._pole = reaches_limit and faces_electrode and start.parts[self.tip[0]].electrodes == {1 - self.tip[1]}
        # u is uniform in ln((x + a) / (length − x + b)): a and b are how far off the field's singularities lie.
        self._a = first.tip_radius if self.case.shape == "channel" else 2 * first.tip_radius + 0.5 * self.length
        if len(start.parts) > 1 or len(self.case.layers) > 1:
            self._a = min(self._a, 0.03 * min(first.tip_radius, self.length) + self._elbow_room())
        if self._pole:
            self._b = 2 * last.tip_radius
            self.solved = self.length - min(0.02 * self.length, 0.2 * last.tip_radius)
        else:
            self._b = 0.01 * min(last.tip_radius, self.length)
            self.solved = self.length - min(CONTACT * last.tip_radius, 0.01 * self.length)
        self._cut_short = self._pole and self._stop_at_breakdown()
        self._ends = [math.log((x + self._a) / (self.length - x + self._b)) for x in (0.0, self.solved)]
        self.degree = 0
        self.refine()

    def _stop_at_breakdown(self) -> bool:
        """A DC path serves one voltage only, so its last, instant and strongly nonlinear part need not be solved."""
        duty, strength = self.case.duty, self.case.layers[self.layer].strength
        stop = self.length - duty.peak_voltage / strength
        if (
            duty.is_dc
            and 0.1 * self.length < stop < self.solved
            and self.reader.read(self.state(stop)).tips[self.tip] >= strength
        ):
            self.solved = stop
            return True
        return False

    def _elbow_room(self) -> float:
        """How far the tip starts from the interface behind it, or from another part."""
        shape, insulation = self.start.parts[self.tip[0]].shape, self.start.line.insulation
        point = np.array(shape.tip(self.tip[1]))
        room = [abs(float(part.shape.level(point))) for part in self.start.parts if part.shape != shape]
        room += [abs(insulation.crossing(k, shape.angle) - self._origin) for k in range(1, len(self.case.layers))]
        return min(room)

    def _free_length(self) -> tuple[float, bool]:
        """The distance to the first contact or interface, and whether that is the end of the layer."""
        low, high = 0.0, abs(self.start.limit(self.tip) - self._origin)
        gaps, end = self.start.open_gaps(), self.state(high)
        blocking = [gap for gap in gaps if end.width(gap) < -CONTACT * end.size(gap)]
        if not blocking:
            return high, True
        for _ in range(40):  # by bisection, since importing scipy.optimize would add a fifth to a run
            state = self.state(middle := (low + high) / 2)
            low, high = (low, middle) if min(state.width(gap) for gap in blocking) < 0 else (middle, high)
        return low, False

    def position(self, x: Array) -> Array:
        return np.asarray(self._origin + self._sign * x)

    def state(self, x: float) -> State:
        if x == 0:
            return self.start
        return self.start.grown({self.tip: self._origin + self._sign * x}, channel=self.case.shape == "channel")

    def to_u(self, x: Array) -> Array:
        low, high = self._ends
        return 2 * (np.log((x + self._a) / (self.length - x + self._b)) - low) / (high - low) - 1

    def to_x(self, u: Array) -> tuple[Array, Array]:
        """x, and dx/du."""
        (low, high), span = self._ends, self.length + self._a + self._b
        part = 1 / (1 + np.exp(-low - (high - low) * (u + 1) / 2))
        return np.clip(span * part - self._a, 0, self.length), span * part * (1 - part) * (high - low) / 2

    def refine(self) -> None:
        """Double the number of solves."""
        self.degree = 2 * self.degree or self.reader.first_degree
        self.nodes = self.to_x(chebyshev.points(self.degree))[0]
        self.nodes[0] = 0.0
        rows = []
        for done, x in enumerate(self.nodes):
            self.reader.progress("Solving the path", done / len(self.nodes))
            reading = self.reader.read(state := self.state(float(x)))
            smooth = max(reading.tips[self.tip], 1e-30) * (self.length - x if self._pole else 1.0)
            margins = discharge_margins(self.case, state, reading.inside)
            rows.append([math.log(smooth), reading.rises[self.tip], *margins])
        values = np.array(rows)
        values[:, 1] = (values[:, 1] - self._undisturbed_rise(self.nodes)) * self.case.duty.is_dc
        self._coefficients = chebyshev.to_coefficients(self.degree) @ values
        self._gain = self._coefficients[:, 0].copy()
        self._gain[: self.degree // 2 + 1] -= chebyshev.to_coefficients(self.degree // 2) @ values[::2, 0]

    @property
    def tail(self) -> float:
        """The relative error of the interpolated field anywhere, judged by the last coefficients."""
        before, last = np.abs(self._coefficients[-2:, 0])
        return float(max(last, 0.3 * before))

    def doubt(self, x: Array) -> Array:
        """The relative difference at each place from the field that half the solves give."""
        change: Array = chebyshev.basis(np.clip(self.to_u(x), -1, 1), self.degree) @ self._gain
        return np.abs(change)

    def at(self, x: Array) -> tuple[Array, Array, Array]:
        """The tip's field and temperature rise, and each part's margin to discharge."""
        u = self.to_u(x)
        values = chebyshev.basis(np.clip(u, -1, 1), self.degree) @ self._coefficients
        if self._pole and not self._cut_short and u.max() > 1:
            # Beyond the last solve only the first few terms may carry on; the rest would explode.
            beyond = chebyshev.basis(np.maximum(u, 1), _EXTRAPOLATED) - 1
            values[:, 0] += beyond @ self._coefficients[: _EXTRAPOLATED + 1, 0]
        field = np.exp(values[:, 0])
        if self._pole:
            field /= np.maximum(self.length - x, CONTACT * (self.length - self.solved))
        return field, values[:, 1] + self._undisturbed_rise(x), values[:, 2:]

    def _undisturbed_rise(self, x: Array) -> Array:
        """Under DC, only what the cavity adds to this is interpolated."""
        return undisturbed_rise(self.case, self.start.parts[self.tip[0]].shape.angle, self.position(x))
