"""The verdict: what an engineer may conclude from a study, in figures and in plain sentences."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem_ageing.analyses.lives.ageing import Cause
from fem_ageing.analyses.lives.computing import ComputedLives
from fem_ageing.analyses.lives.defects import DefectResult, found_by
from fem_ageing.analyses.lives.qualification import QualificationResult
from fem_ageing.analyses.verdict.alternatives import Alternative
from fem_ageing.analyses.verdict.standing import Findings, Mechanism, Standing, Use, defects_repeat
from fem_ageing.fields.drawing import extreme_fields
from fem_ageing.foundation.constants import YEAR
from fem_ageing.foundation.rounding import LONGEST_SHOWN, cable_length, chance, number, percent, rough_life, rough_time
from fem_ageing.laws.law import Stress
from fem_ageing.model.drawing import Drawing
from fem_ageing.reading.study.loading import SoundLaw, Study

_SUPPLY = "Supply a test that this {} passed, as [qualification], or a law fitted to this insulation."


@dataclass(frozen=True)
class Verdict:
    standing: Standing
    life_s: float | None
    """The shortest over all mechanisms whose law is not contradicted; None where none is left."""
    governed_by: Cause | None
    meets_period: bool | None
    """None where there is no life to judge by."""
    settled: bool
    """False where there is no such life, or where an alternative falls on the other side of the period."""
    failure_probability: float | None
    """Within `service.period`."""
    headline: str
    text: str
    alternatives: tuple[Alternative, ...] = ()
    shortest_life_s: float | None = None
    """Over the verdict and its alternatives, where those were computed."""

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Verdict":
        """The inverse of `dataclasses.asdict`, also after a trip through JSON."""
        others = tuple(Alternative(**each) for each in data["alternatives"])
        return replace(cls(**data), standing=Standing(data["standing"]), alternatives=others)


def shown_life(life: float | None, standing: Standing | None) -> str:
    """To the digits that its standing supports."""
    if not life:
        return "no life can be given" if life is None else "fails at once"
    text = rough_life(life, 3 if standing == Standing.TESTED else 2, down=standing == Standing.DEMONSTRATED)
    if life >= LONGEST_SHOWN:
        return text
    return f"at least {text}" if standing == Standing.DEMONSTRATED else f"about {text}"


def _sensitivity(use: Use, frequency: float, study: Study) -> str:
    field, temperature, duty = use.fields[1], use.temperatures[1], study.case.duty
    stress = Stress(
        field * np.array([1, 1.1, 1]), temperature + np.array([0, 0, 10]), frequency, duty.mechanical, duty.reversals
    )
    here, *others = use.law.log_life(stress).tolist()
    by_field, by_heat = (-math.expm1(min(each - here, 0.0)) if math.isfinite(here) else 0.0 for each in others)
    if max(by_field, by_heat) < 0.01:
        return ""
    cause = "field: 10% more" if by_field >= by_heat else "temperature: 10 K more"
    modulus = ", and it goes with the modulus" if use.law.law.name == "electromechanical" else ""
    return f" The life is most sensitive to the {cause} takes {chance(max(by_field, by_heat))} off it{modulus}."


@dataclass(frozen=True)
class Evidence:
    """All that a verdict rests on."""

    study: Study
    lives: ComputedLives
    findings: Findings
    defects: Sequence[DefectResult]
    qualification: QualificationResult | None

    @property
    def period(self) -> float:
        return self.study.spec.service.period

    @property
    def noun(self) -> str:
        return self.study.case.specimen.words.noun

    @property
    def corner(self) -> complex | None:
        """The sharpest corner of a drawing, at which the field has no finite value."""
        case = self.study.case
        corners = case.specimen.corners(case.layers) if isinstance(case.specimen, Drawing) else ()
        return corners[0].point if corners else None

    @property
    def sustained(self) -> list[float]:
        """The extinction voltages of the voids that are quiet in service, but would not stop once started."""
        stops = (each.extinction_voltage_kV for each in self.defects if not each.discharges)
        return [each for each in stops if each and each <= self.study.case.duty.peak_voltage]

    @property
    def fails_routine_test(self) -> bool:
        test = self.study.routine_test
        return bool(test and found_by(test, self.defects))

    @property
    def probability(self) -> float:
        return -math.expm1(-sum(each.hazard for each in self.findings.mechanisms))

    @property
    def meets_period(self) -> bool | None:
        first = self.findings.first
        if first is None or (math.isinf(first.life) and not self.findings.sound_is_judged):
            return None
        # A preset's law was not measured on this cable, so it cannot condemn one that is sound and in normal service.
        by_default = self.study.sound_law == SoundLaw.PRESET and self.findings.within_practice and not self.defects
        if first.life < self.period and by_default and first.cause.is_ageing:
            return None
        return first.life >= self.period

    def _conclusion(self, first: Mechanism) -> str:
        study, period = self.study, rough_time(self.period, 4)
        life, length = shown_life(first.life, first.standing), study.length and study.case.specimen.extent(study.length)
        if first.life == 0:
            return f"The field exceeds the dielectric strength all the way across, so the {self.noun} fails at once."
        if first.cause == Cause.GROWTH and self.lives.growth:
            defect = self.defects[self.lives.growth.failed_by or 0]
            start = (
                "discharges in service"
                if any(each.discharges for each in self.defects)
                else "is started by an overvoltage"
            )
            what = f"A void {start} and grows" if defect.kind == "void" else f"The {defect.kind} grows"
            where = f", with one in every {cable_length(study.spec.length.unit)} of {length}" * defects_repeat(study)
            if first.life >= LONGEST_SHOWN:
                return f"{what}, but by this law too slowly to limit the life{where}."
            return f"{what} through the insulation in {life}{where}."
        if first.cause == Cause.ESCAPED_VOID and self.lives.escapes and (worst := self.lives.escapes.worst):
            rest = self.findings.mechanisms[1:2]
            odds = f"by the population, the chance of a failure within {period} is {chance(self.probability)}"
            return (
                f"A void of radius {number(1e3 * worst.radius, 2)} µm at {number(worst.position, 3)} mm would pass the "
                "routine test "
                f"and still discharge in service. If one is there, the life is {life}; "
                + (f"{odds}." if self.lives.population else "nothing says that one is.")
                + "".join(f" Without it, the life is {shown_life(each.life, each.standing)}." for each in rest)
            )
        if first.cause == "water_tree":
            return f"The time for a water tree to cross the insulation is {life}, by the constant that the study gives."
        within = f"the chance of a failure within {period} is {chance(self.probability)}"
        if first.cause == "population":
            return f"Voids that discharge govern: in {length}, {within}."
        place = "beside the defects " if first.cause == Cause.WEAKEST_LINK and self.defects else ""
        if first.standing == Standing.DEMONSTRATED and first.life < LONGEST_SHOWN and (test := study.passed_test):
            bound = within.replace(" is ", " is at most ") if 1e-4 <= self.probability <= 0.99 else ""
            return (
                f"At {percent(test.confidence)} confidence the passed test shows that the characteristic life (B63) "
                f"{place}in {length} is {life}{bound and ', and that '}{bound}."
            )
        if math.isinf(first.life):
            return f"The insulation {place}is below the law's threshold, so by that law it does not age."
        if first.life >= LONGEST_SHOWN:
            return f"Ageing of the insulation {place}does not limit the life."
        scaled = length and first.use and first.use.law.specimen_volume
        size = f"in {length}" if scaled else "for the volume of the law's own specimen"
        return f"The characteristic life (B63) of the insulation {place}is {life} {size}; {within}."

    def _basis(self, first: Mechanism) -> Iterator[str]:
        if first.standing == Standing.DEMONSTRATED and (found := self.qualification):
            period, least = rough_time(self.period, 4), found.least_exponent
            if math.isinf(least):
                yield f"No exponent lets this test cover {period}."
            else:
                need = f"any exponent from {math.ceil(10 * least) / 10:g}" if least else "any exponent"
                yield (
                    f"The test covers {period} for {need}; {found.exponent:g} is assumed, with an activation energy "
                    f"of {found.activation_energy_eV:g} eV."
                )
            if 100 * YEAR < first.life < LONGEST_SHOWN and not self.defects:
                yield (
                    f"A figure beyond a century says only that such ageing is not what will end this {self.noun}'s "
                    "service."
                )
            if first.life < self.period:
                yield (
                    f"That is a lower bound, and no sign that the {self.noun} will fail: a harder test would show more."
                )
        elif (use := first.use) and use.departures:
            trust = "a rough guide at best" if math.isfinite(first.life) else "uncertain"
            yield (
                f"The {use.law.law.name} law is used {', and '.join(use.departures)}, so this is {trust}."
                + (_sensitivity(use, self.study.case.duty.frequency, self.study) if first.life < LONGEST_SHOWN else "")
            )
        elif use:
            most = " For nearly all of that time the" if first.cause == Cause.GROWTH else "The"
            yield (
                f"{most.strip()} {use.law.law.name} law is used inside the fields and temperatures at which it "
                "was tested."
            )

    def objection(self) -> str:
        """Why the law of sound insulation is in doubt; empty if it is not."""
        findings, law = self.findings, self.study.case.layers[0].shell_law
        if (corner := self.corner) is not None:
            return (
                f"The field has no finite value at the sharp corner at ({corner.real:.6g}, {corner.imag:.6g}) mm, "
                "so no law gives a life."
            )
        if law is None:
            return "The study has no law for sound insulation."
        name = f"The {self.study.sound_law}'s {law.law.name} law"
        if findings.chance_of_passing is not None:
            return (
                f"{name} is contradicted: by it, the chance of passing the test in [qualification] was "
                f"{chance(findings.chance_of_passing)}, yet the cable passed."
            )
        if findings.against_practice:
            return (
                f"{name} gives sound insulation under 10 years at a stress at which such cables serve for decades, "
                + ("so it describes its own test, not service." if findings.sound_is_judged else "so it is set aside.")
            )
        return ""

    def _remarks(self) -> Iterator[str]:
        case, voltage = self.study.case, self.study.case.duty.peak_voltage
        onsets = [each.inception_voltage_kV for each in self.defects if each.inception_voltage_kV]
        if any(each.discharges for each in self.defects):
            yield (
                f"Discharge starts at {number(min(onsets), 2)} kV, below the {number(voltage, 3)} kV in service, "
                "which is a fault whatever the life."
            )
        elif onsets:
            yield (
                f"No void discharges below {number(min(onsets), 3)} kV, {min(onsets) / voltage:.2f} times the "
                "service voltage."
            )
        if stops := self.sustained:
            yield (
                "Once a surge has started one, it goes on in service, since it stops only below "
                f"{number(min(stops), 3)} kV."
            )
        if self.study.routine_test:
            if self.fails_routine_test:
                yield f"This {self.noun} would fail its routine test."
            if self.lives.escapes and not self.lives.escapes.worst:
                yield "No void that passes the routine test discharges in service."
        if self.lives.population and not self.lives.population.discharging_fraction:
            yield "No void of the population discharges."
        for layer, fields in zip(case.layers, extreme_fields(case), strict=True):
            if layer.strength <= fields.max() < math.inf and not self.study.spec.needle:
                yield "The field exceeds the dielectric strength, so the insulation breaks down whatever a law says."
                break
        rated = min(layer.rated_temperature for layer in case.layers)
        if (over := self.study.service.hottest(lag=True) - rated) > 0.5:
            yield (
                f"The {'conductor' if self.study.spec.is_cable else self.noun} runs {number(over, 2)} K above the "
                "insulation's rated temperature."
            )

    def _next(self, first: Mechanism | None) -> str:
        if self.corner is not None:
            return "Draw each corner with the radius that it really has."
        if self.findings.chance_of_passing is not None:
            return "Remove shells.law to rest the life on that test, or supply a law fitted to this insulation."
        if first is None or (first.cause.is_ageing and first.standing == Standing.EXTRAPOLATED):
            return _SUPPLY.format(self.noun)
        if (
            first.cause in (Cause.GROWTH, Cause.POPULATION, Cause.ESCAPED_VOID)
            and first.standing == Standing.EXTRAPOLATED
        ):
            return "Next, supply a growth law fitted to this compound, and a measurement of partial discharge."
        others = "Joints, terminations, water" if self.study.spec.is_cable else "Interfaces, workmanship, water"
        return f"{others} and outside damage are not covered."

    def verdict(self, alternatives: tuple[Alternative, ...], *, every: bool) -> Verdict:
        """With `every`, the alternatives are complete."""
        first, meets, period = self.findings.first, self.meets_period, rough_time(self.period, 4)
        others = [(each.life_s, each) for each in alternatives if each.life_s is not None]
        others.sort(key=lambda each: each[0])
        across = [each for life, each in others if meets is not None and (life >= self.period) != meets]
        sentences = [self._conclusion(first), *self._basis(first)] if first else []
        if not self.findings.sound_is_judged:
            relevant = first is None or first.life >= self.period or self.findings.chance_of_passing is not None
            sentences += [self.objection()] * relevant + ["So sound insulation is not judged."] * bool(
                first and relevant
            )
        elif first and meets is None:
            sentences.append(f"That law was not measured on this {self.noun}, and is no ground to reject it.")
        sentences += self._remarks()
        for each in across[:1]:
            sentences.append(
                f"The study does not settle the question: with {each.change} the life is "
                f"{shown_life(each.life_s, each.standing)}. Settle {next(iter(each.keys))}, by {each.settled_by}."
            )
        if not across and others and others[0][0] < min(first.life if first else math.inf, LONGEST_SHOWN):
            sentences.append(
                f"With {others[0][1].change} the life is {shown_life(others[0][0], others[0][1].standing)}."
            )
        sentences += [f"The life with {each.change} could not be computed." for each in alternatives if each.reason]
        standing = first.standing if first else Standing.CONTRADICTED
        if across:
            answer = (
                f"{period} is not settled: {shown_life(across[0].life_s, across[0].standing)} with {across[0].change}"
            )
        elif meets is None:
            answer = f"{period} is not settled"
        else:
            short = "does not show" if standing == Standing.DEMONSTRATED else "short of"
            answer = f"{'covers' if meets else short} {period}"
        if meets and any(each.discharges for each in self.defects):
            answer += ", but a void discharges in service"
        elif meets and self.sustained and self.lives.growth and not self.lives.growth.events:
            answer += ", unless a surge starts a void"
        elif first and first.cause == Cause.ESCAPED_VOID:
            answer += ", with the worst void that passes the routine test"
            answer += f"; the chance of failure is {chance(self.probability)}" * bool(self.lives.population)
        elif first and self.lives.population and self.probability >= 0.01:
            answer += f", with a chance of failure of {chance(self.probability)}"
        answer += "; it fails its routine test" * self.fails_routine_test
        lives = [life for life, _ in others] + ([first.life] if first else [])
        return Verdict(
            standing=standing,
            life_s=self.findings.life,
            governed_by=first.cause if first else None,
            meets_period=meets,
            settled=meets is not None and not across,
            failure_probability=self.probability if first else None,
            headline=f"{shown_life(self.findings.life, standing)} ({standing}); {answer}",
            text=" ".join([*sentences, *([] if across else [self._next(first)])]),
            alternatives=alternatives,
            shortest_life_s=min(lives, default=None) if every or alternatives else None,
        )
