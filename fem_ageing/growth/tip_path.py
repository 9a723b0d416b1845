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
from fem_ageing.growth.kinetics import NO_FIELD, AtTips, undisturbed_rise
from fem_ageing.model.defects import CONTACT, State

EXTRAPOLATED_TERMS = 4
"""Of the series, that carry on beyond the last solve. The others would explode."""
UNSOLVED_END = 0.02
"""Of the path, before the far electrode. The mesh of so thin a gap costs much, and its field is close to V / gap."""
CROWDING = 0.01
"""Of the tip's radius: how closely the solves crowd towards an interface or a neighbour, where the field turns fast."""
USUAL_DECAY = 0.3
"""From one term of the series to the next. The last term alone may be small by chance."""


class TipPath:
    """x is the distance that the tip has covered, and u in [-1, 1] the coordinate of the interpolation.

    u is uniform in ln((x + a) / (length − x + b)), where a and b are how far off the field's singularities lie.
    """

    def __init__(self, reader: FieldReader, start: State) -> None:
        self.reader = reader
        self.case = reader.case
        self.start = start
        (self.tip,) = start.tips
        self.layer = start.layer(self.tip)
        self._origin = start.position(self.tip)
        self._sign = 1 if self.tip[1] else -1
        self.length, reaches_limit = self._free_length()
        first, last = (
            state.parts[self.tip[0]].shape.radius_at(self.tip[1]) for state in (start, self.state(self.length))
        )
        faces_electrode = self.layer == (len(self.case.layers) - 1) * self.tip[1]
        # Close to the opposite electrode E tends to V / gap, so that E × gap is the smooth quantity.
        self._pole = reaches_limit and faces_electrode and start.parts[self.tip[0]].electrodes == {1 - self.tip[1]}
        self._a = first if start.channel else 2 * first + self.length / 2
        if len(start.parts) > 1 or len(self.case.layers) > 1:
            self._a = min(self._a, 3 * CROWDING * min(first, self.length) + self._elbow_room())
        if self._pole:
            self._b = 2 * last
            self.solved = self.length - UNSOLVED_END * min(self.length, 10 * last)
        else:
            self._b = CROWDING * min(last, self.length)
            self.solved = self.length - CONTACT * min(last, 10 * self.length)
        self._cut_short = self._pole and self._stop_at_breakdown()
        self._ends = [math.log((x + self._a) / (self.length - x + self._b)) for x in (0.0, self.solved)]
        self.degree = 0
        self.refine()

    def _stop_at_breakdown(self) -> bool:
        """A DC path serves one voltage only, so its last, instant and strongly nonlinear part need not be solved."""
        strength = self.case.layers[self.layer].strength
        stop = self.length - self.case.duty.peak_voltage / strength
        if not (self.case.duty.is_dc and 0 < stop < self.solved):
            return False
        breaks_down = bool(self.reader.read(self.state(stop)).tips[self.tip] >= strength)
        self.solved = stop if breaks_down else self.solved
        return breaks_down

    def _elbow_room(self) -> float:
        """How far the tip starts from the interface behind it, or from another part."""
        shape, insulation = self.start.parts[self.tip[0]].shape, self.start.line.insulation
        point = np.array(shape.tip(self.tip[1]))
        room = [abs(float(part.shape.level(point))) for part in self.start.parts if part.shape != shape]
        room += [abs(insulation.crossing(k, shape.angle) - self._origin) for k in range(1, len(self.case.layers))]
        return min(room)

    def _free_length(self) -> tuple[float, bool]:
        """The distance to the first contact or interface, and whether that is the end of the layer."""
        room = abs(self.start.limit(self.tip) - self._origin)
        end = self.state(room)
        blocking = [gap for gap in self.start.open_gaps() if end.width(gap) < -CONTACT * end.size(gap)]
        if not blocking:
            return room, True
        from scipy.optimize import brentq

        return brentq(lambda x: min(map(self.state(x).width, blocking)), 0.0, room), False

    def position(self, x: Array) -> Array:
        return np.asarray(self._origin + self._sign * x)

    def state(self, x: float) -> State:
        return self.start.grown({self.tip: self._origin + self._sign * x}) if x else self.start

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
            state = self.state(float(x))
            reading = self.reader.read(state)
            smooth = max(reading.tips[self.tip], NO_FIELD) * (self.length - x if self._pole else 1.0)
            margins = discharge_margins(self.case, state, reading)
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
        return float(max(last, USUAL_DECAY * before))

    def onset_error(self, x: float, part: int) -> float:
        """Of the place x at which a void discharges, from the last coefficients of its margin."""
        nearby = np.array([x - CONTACT * self.length, x])
        slope = np.diff(self.at(nearby)[2][:, part])[0] / np.diff(nearby)[0]
        return float(np.abs(self._coefficients[-2:, 2 + part]) @ [USUAL_DECAY, 1] / abs(slope))

    def doubt(self, x: Array) -> Array:
        """The relative difference at each place from the field that half the solves give."""
        change: Array = chebyshev.basis(np.clip(self.to_u(x), -1, 1), self.degree) @ self._gain
        return np.abs(change)

    def at(self, x: Array) -> tuple[Array, Array, Array]:
        """The tip's field and temperature rise, and each part's margin to discharge."""
        u = self.to_u(x)
        values = chebyshev.basis(np.clip(u, -1, 1), self.degree) @ self._coefficients
        if self._pole and not self._cut_short and u.max() > 1:
            beyond = chebyshev.basis(np.maximum(u, 1), EXTRAPOLATED_TERMS) - 1
            values[:, 0] += beyond @ self._coefficients[: EXTRAPOLATED_TERMS + 1, 0]
        field = np.exp(values[:, 0])
        if self._pole:
            field /= np.maximum(self.length - x, CONTACT * (self.length - self.solved))
        return field, values[:, 1] + self._undisturbed_rise(x), values[:, 2:]

    def exposure(self, x: Array) -> tuple[Array, AtTips]:
        """The tip's field, and what else its laws read."""
        field, rise, _ = self.at(x)
        lengths, radii = self.start.cavities(x[:, None])
        return field, AtTips(rise, lengths[:, 0], radii[:, 0])

    def _undisturbed_rise(self, x: Array) -> Array:
        """Under DC, only what the cavity adds to this is interpolated."""
        return undisturbed_rise(self.case, self.start.parts[self.tip[0]].shape.angle, self.position(x))
