"""The warnings, assumptions and sources of a run, in words."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations, product

from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.lives.defects import DefectResult
from fem_ageing.analyses.lives.mechanism import Cause
from fem_ageing.discharge.inception import ConstantField
from fem_ageing.fields.site import Obstacle
from fem_ageing.foundation import citations
from fem_ageing.foundation.constants import HOUR, ZERO_CELSIUS
from fem_ageing.foundation.rounding import percent, rough_time
from fem_ageing.reading.study.study import SoundLaw, Study

CYLINDER = (
    "In 2D each defect is an endless cylinder. A real void is a sphere, which starts to discharge at a higher "
    "voltage but then fails several times sooner. Set numerics.dimension = 3 for that life, and for its apparent "
    "charge."
)


_INTERACTING = 3.0
"""Two spheres this many times the sum of their radii apart change each other's field by about 1%."""
_ROUGH_TUBE = 0.5
"""Of a life."""


def site_notes(study: Study, defects: Sequence[DefectResult]) -> Iterator[str]:
    """About defects in a drawing."""
    sites, parts = study.sites, study.defects
    for number, each in enumerate(defects):
        if each.not_computed:
            yield f"The growth of defect {number} is not computed. {each.not_computed}"
    if any(part.void for part in study.defects) and not all(site.has_charges for site in sites):
        yield "No apparent charge is given. With several phases, a void induces another charge on each of them."
    for pair in combinations(sites, 2):
        for (i, here), (j, there) in product(*(zip(each.numbers, each.points, strict=True) for each in pair)):
            if abs(here - there) < _INTERACTING * (parts[i].shape.reach + parts[j].shape.reach):
                yield (
                    f"Defects {min(i, j)} and {max(i, j)} are only {abs(here - there):.3g} mm apart, close enough to "
                    f"interact. They lie on different field lines and are solved apart, which leaves that out."
                )


def _line_notes(lives: ComputedLives) -> Iterator[str]:
    for site, _, growth in lives.sites:
        if growth and 0 < growth.life_s < math.inf:
            if site.obstacle == Obstacle.FLOATING:
                yield f"Defect {growth.failed_by} reaches the floating metal after about {rough_time(growth.life_s)}."
            elif growth.tube_error_s > _ROUGH_TUBE * growth.life_s:
                yield (
                    f"The cavity of defect {growth.failed_by} grows large beside the curves and walls about it, so "
                    f"its life is only a rough figure."
                )


def heat_warnings(study: Study) -> Iterator[str]:
    for layer, hottest in zip(study.case.layers, study.hottest, strict=True):
        if hottest > (rated := layer.rated_temperature) + 0.005:
            yield (
                f"The insulation reaches {hottest - ZERO_CELSIUS:.1f} °C, above its rating of "
                f"{rated - ZERO_CELSIUS:g} °C."
            )


def idle_keys(keys: Collection[str]) -> Iterator[str]:
    if keys:
        one = len(keys) == 1
        yield (
            f"{', '.join(sorted(keys))} {'is' if one else 'are'} set but cannot act, since nothing that this study "
            f"computes uses {'it' if one else 'them'}."
        )


def warnings(study: Study, lives: ComputedLives, defects: tuple[DefectResult, ...]) -> Iterator[str]:
    case, growth = study.case, lives.growth
    if case.start.symmetry.endless and (defects or lives.population):
        yield CYLINDER
    yield from heat_warnings(study)
    yield from site_notes(study, defects)
    yield from _line_notes(lives)
    for part in (*lives.growths, lives.shells, lives.link, lives.population):
        yield from part.cautions if part else ()
    if study.routine_test and not lives.escapes:
        yield (
            "The voids that could pass the routine test are not computed here. That needs a concentric cable of "
            "one material."
        )
    if lives.escapes and lives.escapes.worst and not lives.population:  # whose voids give the same cautions
        yield from lives.escapes.worst.growth.cautions
    for index, defect in enumerate(defects):
        onset, error = defect.inception_voltage_kV, defect.inception_voltage_error_kV
        if onset and error and abs(onset - case.duty.peak_voltage) < error:
            yield f"Defect {index} is within the numerical error of discharging; tighten numerics.tolerance."
    if growth and growth.life_s == 0:
        yield (
            f"The field at the tip exceeds the dielectric strength all the way, so the {case.specimen.words.noun} "
            "fails at once."
        )
    if growth and case.duty.is_dc and growth.trajectory.stages:
        yield (
            "Under DC a void discharges only as often as its wall's charge leaks away. Here it conducts all the "
            "time, so the life is too short, perhaps by far."
        )
    tolerances = [(each, each.trajectory.case.tolerance) for each in lives.growths]
    for found, tolerance in (*tolerances, (lives.link, case.tolerance), (lives.shells, case.tolerance)):
        if found and not found.converged:
            yield (
                f"A life is not converged. A numerical error of {percent(found.life_error_s / found.life_s, 2)} "
                f"remains, above the tolerance of {percent(tolerance, 2)}."
            )
    if lives.gas_discharges:
        yield "A gas region discharges. Its growth is not computed, so no life here includes it."
    in_order = case.duty.order and lives.first and lives.first.cause == Cause.GROWTH
    if study.cycle and lives.life < 10 * study.cycle.period and not in_order:
        yield (
            "The life is under ten periods of the load table. Miner's rule here takes the mean damage of a whole "
            "period, so that the life may be off by up to one period."
        )


def _growth_assumptions(study: Study) -> Iterator[str]:
    case, line = study.case, "radial line" if study.defects_in_part else "field line"
    rule = (
        f"{case.inception.constant:g} kV/mm"
        if isinstance(case.inception, ConstantField)
        else "the streamer criterion for air"
    )
    yield f"A void discharges when the peak of its mean field reaches {rule}, and conducts from then on."
    yield (
        "A cavity grows as a round-ended channel of its first width."
        if case.start.channel
        else f"A cavity stays round, or keeps its proportions, with its two tips on one {line}."
    )
    if study.outlines:
        yield (
            "The tips of an outline are its points nearest to each electrode, and it keeps its direction as it grows. "
            "It discharges along the field line through it that has the lowest inception voltage."
        )
    for number, shape in study.outlines.items():
        if precision := shape.profile.precision:
            yield f"The outline of defect {number} is smoothed to within {1e3 * precision:.2g} µm of its points."
    if case.surges or case.duty.order:
        yield (
            "Voltages act in order. A void starts at its inception voltage and grows until the voltage falls below its "
            "extinction voltage, with no loss of the charge on its walls. An event has the service's frequency "
            "and temperature."
        )
    yield (
        "The speeds of the laws are added. A life law moves a tip by the thickness of its test specimen in the time "
        "that this specimen lasts."
    )
    yield "Where the field reaches the dielectric strength, a tip advances at once."
    if study.step:
        yield (
            f"The life is a sum over steps of {study.step:g} mm; its error includes the distance to the converged life."
        )
    if case.duty.heat.any() and not case.duty.is_dc:
        yield "Each tip has the temperature of the undisturbed cable at its place."


def _test_assumptions(study: Study) -> Iterator[str]:
    if not (test := study.passed_test):
        return
    figures = {
        "exponent": f"an exponent n of {test.exponent:g}",
        "activation_energy": f"an activation energy of {test.activation_energy:g} eV",
        "weibull_shape": f"a Weibull shape of {test.weibull_shape:g}",
        "confidence": f"a confidence of {test.confidence:.4g}",
    }
    listed = ", ".join(
        text if study.is_set(f"qualification.{key}") else f"{text} (default)" for key, text in figures.items()
    )
    yield f"The passed test carries over by a rate of ageing Eⁿ exp(−Ea/kT), with {listed}."
    which = "is this one without its defects"
    if study.tested_part and study.tested_part.study:
        which = f"is that of {study.tested_part.study}, without defects"
    elif test.specimen != study.case.specimen:
        which = f"has no defects and a wall of {test.specimen.thickness:g} mm"
    yield (
        f"The tested {study.case.specimen.words.noun} {which}. It was tested at the service frequency, and its whole "
        "wall had the test's temperature for the whole time."
    )


def _heat_assumptions(study: Study) -> Iterator[str]:
    path = study.service.path
    if not study.is_cable:
        yield (
            "Heat flows from the live electrodes to the earthed ones, and through no other edge. A gas takes no heat."
            if path.imposed
            else "The insulation is at one temperature throughout."
        )
        return
    if not study.case.duty.heat.any():
        yield "The study gives no current and no loss tangent, so the wall is at one temperature."
        return
    resistance = "a constant resistance"
    if path.resistance_coefficient:
        skin = f", {path.skin_effect:.1%} more for the skin effect and no proximity effect" if path.skin_effect else ""
        resistance = f"the greatest resistance of IEC 60228 for class 2, at its temperature{skin}"
    sources = [f"the conductor's I²R, with {resistance}"] if path.resistance else []
    sources += ["the dielectric loss, of which half counts as crossing the wall"] if path.loss_per_kv2 else []
    sources += [f"sheath losses of {path.sheath_loss_factor:g} times I²R"] if path.sheath_loss_factor else []
    yield (
        f"The only heat is {'; '.join(sources)}. The conductor is {path.internal:.3g} K above the outside for each W/m."
    )
    if study.cycle and study.cycle.held is not None and len(study.cycle.held) == 1:
        yield "service.conductor_temperature is the highest of the load cycle, with the outside at a constant one."


def assumptions(study: Study, lives: ComputedLives) -> Iterator[str]:
    case, words = study.case, study.case.specimen.words
    if words.assumption:
        yield words.assumption
    if case.duty.is_dc:
        exact = "Cooper's closed form" if case.dc_field == "cooper" else "solved exactly"
        yield f"The DC field is the steady one for a conductivity ∝ exp(aT + bE), {exact}, with no trapped charge."
    else:
        yield (
            f"Voltages are from {words.live} to {words.earth}. Voltages and fields are rms, except the inception field."
        )
    if any(layer.is_graded for layer in case.layers):
        yield "A conductivity follows the field, so each AC field is its peak over the periodic cycle, divided by √2."
    if any(map(case.is_followed, case.surges)):
        start = "The part starts in its steady state" if case.duty.is_dc else "An impulse meets an uncharged part"
        yield (
            f"{start}. An impulse has the standard lightning shape, stretched to its duration. Each place ages at its "
            "highest field for the whole of an event."
        )
    if any(layer.is_gas for layer in case.layers):
        yield ("A gas is dry air. It discharges once the streamer criterion is met along a field line.")
    if lives.drawing and lives.drawing.corners_mm:
        yield "A sharp corner is judged by the field at 10 µm from it. That distance is our own round figure."
    if any(each.keys.get("preset") in ("silicone", "epoxy", "air") for each in study.substances):
        yield "The figures of the presets silicone, epoxy and air are round figures of common practice."
    if lives.growth or lives.population or lives.escapes:
        yield from _growth_assumptions(study)
    if not study.defects_in_part:
        yield (
            "A defect is a 3D body on the undisturbed field line through its centre, and is solved in that line's "
            "tube of flux. It grows along that line, and not along an interface. The ageing of the insulation is "
            "that without defects."
        )
    charges = any(each.reader and each.reader.charges for each in lives.sites)
    if charges and (study.routine_test or any(part.void for part in study.defects)):
        yield (
            "An apparent charge is that of one gas void in air, at the void itself: with no trees, no surface "
            "discharge and no attenuation along the cable. A routine test is sure to find only the least pulse."
        )
    if any(part.void for part in study.defects) and not case.duty.is_dc:
        yield (
            f"A discharge leaves {case.inception.residual_ratio:g} of the streamer's least field in the void "
            "(growth.residual_ratio). That sets the extinction voltage and the least charge."
        )
    if lives.growth and study.is_cable:
        yield (
            f"Each life per length takes the study's defects once in every {study.unit_length:g} m, and a "
            f"Weibull shape of {study.growth_shape:g}."
        )
    if ageing := lives.shells or lives.link:
        scaled = ageing.scaled_to_length and study.length
        size = case.specimen.extent(scaled) if scaled else "the volume that the law was fitted on"
        yield (
            f"Insulation fails at its weakest link, with a Weibull shape of {ageing.weibull_shape:g}. "
            f"Its life is the B63 of {size}."
        )
    if lives.link and case.start.parts:
        filled = f", and their field fills an axial length of {lives.link.defect_length_mm:.3g} mm"
        yield (
            f"In the weakest-link life the defects occur once in {case.specimen.extent(lives.link.length_m)}"
            f"{filled if study.is_cable or case.start.symmetry.endless else ''}."
        )
    if lives.population:
        yield "Voids are round, independent of one another, and spread evenly by volume along the cable."
    yield from _test_assumptions(study)
    yield from _heat_assumptions(study)
    if cycle := study.cycle:
        yield (
            f"The load table repeats every {cycle.period / HOUR:g} h, and damage adds by Miner's rule. The temperature "
            f"rise follows the current with one time constant, {cycle.time_constant / 60:.3g} min; the "
            "soil's is not included" + (", which overstates the swings." if cycle.path.external else ".")
        )
    if study.has_screens:
        yield "A semiconducting screen is at its electrode's potential, and by default at its temperature too."
    if study.sound_law in (SoundLaw.STUDY, SoundLaw.PRESET):
        yield (
            "A law that gives sound insulation under 10 years at its service field and rated temperature is not "
            "used. The presets' service fields are round figures of common practice, not from the papers."
        )
    if case.duty.is_dc and study.first_reversal == 0:
        yield 'The polarity may be reversed at any time. Set service.reversals = "0 1/year" if it never is.'
    yield (
        "The stated error is only the numerical one. The uncertainty of the laws is larger, and no life here has been "
        "checked against cables that failed from a known void."
    )


def sources(study: Study, lives: ComputedLives) -> Iterator[str]:
    if lives.growth or lives.population or lives.escapes:
        yield f"Void growth and life per length: {citations.CAO}, section 6.3"
    if lives.shells or lives.link:
        yield f"Shell model: {citations.COOPER}, chapters 4 and 5"
    if study.cycle:
        yield f"Load cycles: {citations.CAO}, section 3.2.6"
    if study.service.path.external or study.service.path.loss_per_kv2 or study.service.path.resistance_coefficient:
        yield "Losses and temperatures: the form of IEC 60287"
    if lives.drawing and (lives.drawing.interfaces or lives.drawing.gas):
        yield "The 0.51 kV/mm that air holds: table E.5 of EN 50341, quoted second hand"
    if lives.drawing and lives.drawing.gas and study.is_set("service.pollution"):
        yield "Creepage distances: IEC TS 60815-1, quoted second hand"
    if study.water_tree:
        yield f"Water trees: {citations.CRINE}"
    for layer in study.case.layers:
        for law in (*layer.growth_laws, *([layer.shell_law] if layer.shell_law else [])):
            yield f"The {law.law.name} law's parameters: {law.source}"
