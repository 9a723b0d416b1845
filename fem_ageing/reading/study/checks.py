"""Combinations of keys that are not supported, and limits of size."""

from dataclasses import replace

from fem_ageing.fields.mesh_limits import size_problem
from fem_ageing.foundation.errors import InputError, within
from fem_ageing.growth.front import MOST_SOLVES
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.laws.registry import get_law
from fem_ageing.model.case import Case
from fem_ageing.reading.keys.schema import StudyFile

MOST_STEPS = 1_000_000


_NO_HEAT = "is at one temperature, with no current; give service.temperature"
_CABLES_ONLY = ("population", "water_tree", "length", "load", "service.current", "service.ambient_temperature")
_FOREIGN = {
    "plaque": (),
    "needle": ("defects", "layers", "shells", "qualification", "design", "routine_test"),
    "drawing": ("layers", "design", "shells.count"),
}


def check_specimen(spec: StudyFile) -> None:
    """One specimen, and no key that belongs to another."""
    if not (given := spec.specimens):
        raise InputError("cable: missing; add the table [cable], or one of [plaque], [needle] and [drawing]")
    if len(given) > 1:
        raise InputError(f"{given[0]} and {given[1]}: a study has one specimen; remove one of the two tables")
    for key in (*_CABLES_ONLY, *_FOREIGN[given[0]]) if given[0] in _FOREIGN else ():
        table, _, name = key.rpartition(".")
        keys = dict(spec)[table] if table else spec
        if keys and name in keys.model_fields_set and dict(keys)[name] not in (None, ()):
            reason = f"is not supported with [{given[0]}]; remove it"
            raise InputError(f"{key}: {f'a {given[0]} {_NO_HEAT}' if table == 'service' else reason}")
    if spec.shells and spec.shells.dc_field == "cooper" and not spec.is_cable:
        raise InputError('shells.dc_field: Cooper\'s closed form is for a cable; use "exact"')


def check_names(spec: StudyFile) -> None:
    shell_law = [spec.shells.law] if spec.shells and spec.shells.law else []
    for key, names in ("growth.laws", spec.growth.laws), ("shells.law", shell_law):
        with within(key):
            laws = [get_law(name).name for name in names]
        if len(set(laws)) < len(laws):
            raise InputError(f"{key}: a law is named twice, which would double its speed; name each once")


def refuse_twins(spec: StudyFile) -> None:
    """Two keys that give one thing."""
    cable, temperatures = spec.cable, ("temperature", "conductor_temperature", "ambient_temperature")
    twins: list[tuple[str, tuple[str, ...], str]] = [
        ("cable", ("conductor_radius", "conductor_diameter"), "the conductor's size"),
        ("cable", ("resistance", "cross_section"), "the conductor's resistance"),
    ]
    if not spec.has_gradient:
        twins.append(("service", temperatures, "the cable's temperature"))
    if cable.conductor_radius or cable.conductor_diameter:
        twins.append(("cable", ("insulation_thickness", "insulation_diameter"), "the insulation's size"))
    for table, keys, what in twins:
        if len(given := [f"{table}.{key}" for key in keys if getattr(getattr(spec, table), key) is not None]) > 1:
            raise InputError(
                f"{given[0]} and {given[1]}: both give {what}; remove one"
                + (" (`temperature` is that of the outside of the insulation)" if table == "service" else "")
            )


def check_combinations(spec: StudyFile) -> None:
    dc, one_layer = spec.service.frequency == 0, sum(layer.kind == "dielectric" for layer in spec.layers) <= 1
    loaded = spec.load or spec.service.current
    off_centre, shells = bool(spec.cable.eccentricity), spec.shells
    solved = bool(spec.defects) or spec.population is not None or off_centre
    phases = spec.drawing.phases if spec.drawing else ()
    refusals = (
        (
            phases and spec.drawing and spec.drawing.live,
            "drawing.phases and drawing.live: both name the live conductors; remove one",
        ),
        (phases and dc, "drawing.phases: DC has no phases; name the pole as drawing.live, or give an AC frequency"),
        (len(phases) == 1, "drawing.phases: name at least two, or give the one as drawing.live"),
        (
            spec.load and spec.service.current is not None,
            "service.current: contradicts [load], which gives the current; remove one",
        ),
        (
            loaded and spec.cable.cross_section and not spec.cable.conductor,
            'cable.conductor: missing, and needed for the resistance; add conductor = "copper" or "aluminium"',
        ),
        (
            dc and spec.load and (solved or (spec.design and spec.design.largest_void)),
            "load: under DC a load cycle works with the shell model only, since every state would need its own "
            "finite-element field; use service.current for a steady load",
        ),
        (
            shells and shells.dc_field == "cooper" and (solved or not one_layer),
            'shells.dc_field: Cooper\'s closed form is for one concentric layer without defects; use "exact"',
        ),
        (
            shells and shells.count and off_centre,
            "shells.count: an off-centre cable has no shells, and its life comes from the mesh; remove the count",
        ),
        (
            spec.population and (off_centre or not one_layer),
            "population: works in one concentric dielectric only; remove the layers or the eccentricity",
        ),
        (
            spec.population and spec.cable.length is None,
            'cable.length: missing, and needed for a population of voids; add it, as in length = "1 km"',
        ),
        (spec.population and spec.growth.step, "growth.step: a population uses converged lives; remove the step"),
        (
            spec.population and dc and spec.design and spec.design.target_life,
            "design.target_life: not supported for a population under DC; sweep service.voltage instead",
        ),
        (
            spec.routine_test and dc,
            "routine_test: an apparent charge needs AC, and DC pulses are not modelled; remove it",
        ),
        (
            spec.events and dc and spec.defects,
            "events: under DC they are not supported with defects; remove one of the two",
        ),
        (
            spec.events and dc and (off_centre or spec.load or (shells and shells.dc_field == "cooper")),
            "events: under DC they need a concentric cable, a steady load and the exact field; remove them",
        ),
        (spec.events and spec.population, "events: not supported with a population; list single voids as [[defects]]"),
        (
            spec.routine_test and "dimension" in spec.numerics.model_fields_set and spec.numerics.dimension == 2,
            "routine_test: an endless cylinder has no apparent charge; set numerics.dimension = 3",
        ),
        (
            spec.drawing
            and spec.defects
            and "dimension" in spec.numerics.model_fields_set
            and spec.numerics.dimension == 2,
            "numerics.dimension: a defect in a drawing is a 3D body; remove this key, or draw a long gap as a gas "
            "region",
        ),
        (spec.water_tree and dc, "water_tree: Crine's law counts AC cycles, so it does not apply to DC; remove it"),
        (spec.service.reversals and not dc, 'service.reversals: applies to DC only; set frequency = "0 Hz"'),
    )
    for refused, message in refusals:
        if refused:
            raise InputError(message)


def check_grading(case: Case, spec: StudyFile) -> None:
    if any(layer.conductivity and layer.conductivity.curve for layer in case.layers) and case.dc_field == "cooper":
        raise InputError('shells.dc_field: Cooper\'s closed form is not for a conductivity_curve; use "exact"')
    if not any(layer.is_graded for layer in case.layers):
        return
    if spec.defects or case.specimen.phases > 1:
        raise InputError(
            f"{'defects' if spec.defects else 'drawing.phases'}: not supported where a conductivity follows an AC "
            "field; give the material its `conductivity` at the working field instead"
        )


def check_law(given: ParameterSet, spec: StudyFile, key: str) -> None:
    law = given.law
    if law.ac_only and spec.service.frequency == 0:
        raise InputError(f"{key}: the law '{law.name}' counts AC cycles, so it does not apply to DC; choose another")
    for stress, name in ("mechanical", "mechanical_stress"), ("reversals", "reversals"):
        if stress in law.stresses and getattr(spec.service, name) is None:
            raise InputError(f"service.{name}: missing, and needed by the law '{law.name}'")


def check_growth_laws(case: Case, spec: StudyFile) -> None:
    for layer in case.layers:
        for given in layer.growth_laws:
            check_law(given, spec, "growth.laws")
            name = given.law.name
            if "field" not in given.law.stresses and given.law.step_length(given.values) is None:
                raise InputError(f"growth.laws: the law '{name}' has no field in it, so it cannot grow a cavity")
            if given.step_length is None:
                raise InputError(
                    f"material.{name}.specimen_thickness: missing. A cavity grows by the tested specimen's "
                    'thickness in one life; add it, as in specimen_thickness = "90 um"'
                )


def check_step(case: Case, step: float, key: str) -> None:
    steps = case.specimen.thickness / step
    if steps > MOST_STEPS:
        raise InputError(
            f"{key}: {step:g} mm needs {steps:,.0f} iterations, and the limit is {MOST_STEPS:,}; use at "
            f"least {case.specimen.thickness / MOST_STEPS:.2g} mm, or leave it out for the converged life"
        )
    parts = case.start.parts
    if parts and steps > MOST_SOLVES and len(case.start.discharged(range(len(parts))).attached().tips) > 1:
        raise InputError(
            f"{key}: with several moving tips each step is a solve, and the limit is {MOST_SOLVES:,}; use "
            f"at least {case.specimen.thickness / MOST_SOLVES:.2g} mm, or leave it out for the converged life"
        )


def check_size(case: Case) -> None:
    """Refuse a mesh that will not fit, at the start or, for channels, at full length."""
    state = case.start
    if state.symmetry.cheap and len(state.parts) < 20:
        return
    if state.channel and not state.symmetry.cheap and state.parts:
        low, high = case.line.electrodes()
        part = min(state.parts, key=lambda each: each.shape.half_width)
        if part.grows and (high - low) / part.shape.half_width > 2e4:
            raise InputError("numerics.dimension: a channel this thin is too large a problem in 3D; use dimension = 2")
        if part.grows:
            full = replace(part.shape, angle=0.0, inner=low + 0.01 * (high - low), outer=high - 0.01 * (high - low))
            state = state.holding([part._replace(shape=full, electrodes=frozenset())])
    if problem := size_problem(state, state.symmetry.resolution(case.level)):
        raise InputError(
            f"numerics: {problem}. Loosen numerics.tolerance, use dimension = 2, or fewer or wider defects"
        )
