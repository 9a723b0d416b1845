"""The keys of a study file."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field, PlainSerializer, PlainValidator, StrictBool, StrictInt

from fem_ageing.discharge.inception import RESIDUAL_RATIO
from fem_ageing.foundation.constants import B63, YEAR
from fem_ageing.laws.registry import all_laws
from fem_ageing.reading.keys.spellings import Scale, as_electrode, as_metal, as_one_unit, read_axis
from fem_ageing.reading.keys.types import (
    AnyCase,
    CableLength,
    CableLengths,
    Current,
    Curve,
    Dimension,
    Distance,
    Duration,
    EventVoltage,
    FieldStrength,
    Impulse,
    Keys,
    Layers,
    Line,
    Names,
    Pair,
    Permittivity,
    PerSize,
    Points,
    Positive,
    Probability,
    Quantity,
    Size,
    TableKey,
    Temperature,
    Voltage,
    read_pollution,
)

FORMAT = 1
MOST_DEFECTS = 200
SPECIMENS = ("cable", "plaque", "needle", "drawing")


GAP = Quantity("mm", 0, 100)
Gap = Annotated[float, GAP]


class CableKeys(Keys):
    conductor_radius: Dimension | None = None
    conductor_diameter: Dimension | None = None
    insulation_thickness: Dimension | None = None
    insulation_diameter: Dimension | None = None
    cross_section: Annotated[float, Quantity("mm^2", 1e-3, 1e6)] | None = None
    conductor: Annotated[Literal["copper", "aluminium"], BeforeValidator(as_metal)] | None = None
    rated_voltage: str | None = None
    external_thermal_resistance: Annotated[float, Quantity("K*m/W", 0, 1e3)] | None = None
    sheath_loss_factor: Annotated[float, Quantity("", 0, 100)] = 0.0
    eccentricity: Distance = 0.0
    length: CableLength | None = None
    resistance: Annotated[float, Quantity("ohm/m", 0, 1e3)] | None = None


class Material(Keys):
    """Besides these keys it holds one table for each law."""

    model_config = ConfigDict(extra="allow")

    preset: Annotated[Literal["epr", "xlpe", "silicone", "epoxy", "air"], AnyCase] | None = None
    permittivity: Permittivity | None = None
    modulus: Annotated[float, Quantity("MPa", 1e-3, 1e6)] | None = None
    strength: FieldStrength | None = None
    impulse_strength: FieldStrength | None = None
    rated_temperature: Temperature | None = None
    service_field: FieldStrength | None = None
    loss_tangent: Annotated[float, Quantity("", 0, 1)] | None = None
    thermal_resistivity: Annotated[float, Quantity("K*m/W", 1e-3, 1e3)] | None = None
    heat_capacity: Annotated[float, Quantity("J/(m^3*K)", 1e3, 1e8)] | None = None
    conductivity: Annotated[float, Quantity("S/m", 1e-25, 1e2)] | None = None
    conductivity_temperature_coefficient: Annotated[float, Quantity("1/K", 0, 0.5)] | None = None
    conductivity_field_coefficient: Annotated[float, Quantity("mm/kV", 0, 50)] | None = None
    conductivity_curve: Curve | None = None

    @classmethod
    def other_keys(cls) -> list[str]:
        return [name for law in all_laws() for name in (law.name, *law.aliases)]


class Layer(Material):
    thickness: Dimension
    kind: Annotated[Literal["dielectric", "screen"], AnyCase] = "dielectric"


class PlaqueKeys(Keys):
    thickness: Dimension | None = None
    area: Annotated[float, Quantity("m^2", 1e-6, 1e6)] | None = None


class NeedleKeys(Keys):
    tip_radius: Size
    gap: Dimension


class PartKeys(Keys):
    faces: Points = ()
    edges: Points = ()


class InterfaceKeys(Keys):
    between: Pair
    service_limit: FieldStrength | None = None
    impulse_limit: FieldStrength | None = None
    bonded: StrictBool = False


class DrawingKeys(Keys):
    file: str
    unit: str | None = None
    scale: Scale | None = None
    gap: Gap = 0.0
    symmetry: Annotated[Literal["planar", "axial"], AnyCase]
    axis: Annotated[str | tuple[tuple[float, float], ...], BeforeValidator(read_axis)] | None = None
    live: Layers = ()
    phases: Layers = ()
    earth: Layers = ()
    floating: Annotated[Layers, Field(max_length=200)] = ()
    ignore: Layers = ()
    parts: Annotated[dict[str, PartKeys], Field(max_length=2000)] = Field(default_factory=dict)
    corner_distance: Annotated[float, Quantity("mm", 1e-4, 1e3)] | None = None
    materials: Annotated[dict[str, Material], Field(max_length=20)]
    interfaces: Annotated[tuple[InterfaceKeys, ...], Field(max_length=200)] = ()
    length: CableLength | None = None


class Probe(Keys):
    x: Annotated[float, Quantity("mm", -1e7, 1e7)]
    y: Annotated[float, Quantity("mm", -1e7, 1e7)] = 0.0
    material: str | None = None


class Service(Keys):
    voltage: Voltage | None = None
    highest_voltage: Voltage | None = None
    pollution: Annotated[str, PlainValidator(read_pollution), PlainSerializer(str)] | None = None
    frequency: Annotated[float, Quantity("Hz", 0, 1e9)]
    temperature: Temperature | None = None
    conductor_temperature: Temperature | None = None
    ambient_temperature: Temperature | None = None
    current: Current | None = None
    mechanical_stress: Annotated[float, Quantity("MPa", 0, 1e4)] | None = None
    reversals: Annotated[float, Quantity("1/s", 0, 1e3)] | None = None
    period: Duration = 40 * YEAR
    probability: Probability | None = None


class Qualification(Keys):
    study: str | None = None
    impulse: Impulse | None = None
    voltage: Voltage | None = None
    duration: Duration | None = None
    temperature: Temperature | None = None
    length: CableLength | None = None
    conductor_diameter: Dimension | None = None
    insulation_diameter: Dimension | None = None
    exponent: Annotated[float, Quantity("", 1, 50)] = 9.0
    activation_energy: Annotated[float, Quantity("eV", 0, 4)] = 1.1
    weibull_shape: Annotated[float, Quantity("", 0.1, 50)] = 3.5
    confidence: Annotated[float, Quantity("", 0.5, 0.9999)] = 0.9


class Defect(Keys):
    kind: Annotated[Literal["void", "contaminant", "protrusion"], AnyCase] = "void"
    radius: Size | None = None
    height: Size | None = None
    half_width: Size | None = None
    tilt: Annotated[float, Quantity("deg", -720, 720)] = 0.0
    outline: TableKey | None = None
    unit: Annotated[float, Quantity("mm", 1e-9, 1e3), BeforeValidator(as_one_unit)] | None = None
    precision: Annotated[float, Quantity("mm", 0, 1e3)] | None = None
    position: Distance | None = None
    angle: Annotated[float, Quantity("deg", -720, 720)] = 0.0
    x: Annotated[float, Quantity("mm", -1e7, 1e7)] | None = None
    y: Annotated[float, Quantity("mm", -1e7, 1e7)] | None = None
    place: Annotated[Literal["worst"], AnyCase] | None = None
    between: Pair | None = None
    material: str | None = None
    on: Annotated[Literal["conductor", "screen"], BeforeValidator(as_electrode)] | None = None
    permittivity: Permittivity | None = None
    conducting: StrictBool | None = None
    conductivity_ratio: Annotated[float, Quantity("", 1e-6, 1e6)] | None = None
    grows: StrictBool | None = None


class Growth(Keys):
    shape: Annotated[Literal["round", "channel"], AnyCase] = "round"
    laws: Annotated[Names, Field(min_length=1)] = ("crine", "electromechanical")
    inception: str = "streamer"
    pressure: Annotated[float, Quantity("Pa", 1, 1e8)] = 1e5
    streamer_field: Annotated[float, Quantity("V/(m*Pa)", 1e-3, 1e4)] = 24.2
    streamer_constant: Annotated[float, Quantity("", 0, 1e3)] = 8.6
    residual_ratio: Annotated[float, Quantity("", 1e-6, 1)] = RESIDUAL_RATIO
    step: Annotated[float, Quantity("mm", 1e-12, 2e3)] | None = None


class DischargeKeys(Keys):
    wait: Annotated[float, Quantity("s", 0, 1e6)] = 0.0
    cycles: Annotated[StrictInt, Field(ge=1, le=100_000)] = 50
    seed: Annotated[StrictInt, Field(ge=0)] = 0


class RoutineTestKeys(Keys):
    voltage: Voltage
    limit: Annotated[float, Quantity("pC", 1e-6, 1e9)]


class EventKeys(Keys):
    name: Annotated[str, Field(max_length=60)] = ""
    at: Annotated[float, Quantity("s", 0, 1e6 * YEAR)] = 0.0
    duration: Annotated[float, Quantity("s", 1e-6, 1e6 * YEAR)]
    voltage: EventVoltage
    every: Duration | None = None


class Numerics(Keys):
    tolerance: Annotated[float, Quantity("", 1e-6, 0.2)] | None = None
    dimension: Annotated[Literal[2, 3], AnyCase] = 2


class Length(Keys):
    unit: CableLength = 1.0
    cable: CableLengths = (100.0, 1000.0)
    weibull_shape: Positive = 1.0


class ShellKeys(Keys):
    law: str | None = None
    weibull_shape: Positive | None = None
    count: Annotated[StrictInt, Field(ge=1, le=100_000)] | None = None
    percentiles: tuple[Annotated[float, Quantity("", 1e-7, 99.9999, percent=True)], ...] = (1.0, 10.0, 50.0)
    dc_field: Annotated[Literal["exact", "cooper"], AnyCase] = "exact"
    defect_length: Annotated[float, Quantity("mm", 1e-4, 1e9)] | None = None


class TableFile(Keys):
    columns: dict[str, str] = Field(default_factory=dict)
    decimal: Annotated[Literal["point", "comma"], AnyCase] | None = None
    sheet: str | None = None


class Load(TableFile):
    table: TableKey
    peak_current: Current | None = None
    period: Duration | None = None
    time_constant: Annotated[float, Quantity("s", 0, 1e8)] | None = None
    date_order: Annotated[Literal["day-first", "month-first"], AnyCase] | None = None


class PopulationKeys(TableFile):
    density: PerSize
    distribution: Annotated[Literal["fixed", "lognormal", "weibull", "uniform"], AnyCase] | None = None
    radius: Size | None = None
    spread: Annotated[float, Quantity("", 0.01, 50)] | None = None
    smallest: Size | None = None
    largest: Size | None = None
    table: TableKey | None = None
    position: Distance | None = None
    samples: Annotated[StrictInt, Field(ge=1000, le=5_000_000)] = 200_000
    seed: Annotated[StrictInt, Field(ge=0)] = 0


class Design(Keys):
    target_life: Duration | None = None
    probability: Probability = B63
    largest_void: StrictBool = True


class WaterTree(Keys):
    constant: Annotated[float, Quantity("m^3/s^0.5", 1e-60, 1)]
    field: FieldStrength | None = None


class ReportKeys(Keys):
    project: Line = ""
    author: Line = ""
    revision: Line = ""


class StudyFile(Keys):
    format: Annotated[int, AnyCase] = FORMAT
    title: Annotated[str, Field(max_length=500)] = ""
    cable: CableKeys = Field(default_factory=CableKeys)
    plaque: PlaqueKeys | None = None
    needle: NeedleKeys | None = None
    drawing: DrawingKeys | None = None
    probes: Annotated[tuple[Probe, ...], Field(max_length=1000)] = ()
    material: Material = Field(default_factory=Material)
    layers: Annotated[tuple[Layer, ...], Field(max_length=20)] = ()
    service: Service
    qualification: Qualification | None = None
    defects: Annotated[tuple[Defect, ...], Field(max_length=MOST_DEFECTS)] = ()
    growth: Growth = Field(default_factory=Growth)
    discharge: DischargeKeys = Field(default_factory=DischargeKeys)
    routine_test: RoutineTestKeys | None = None
    events: Annotated[tuple[EventKeys, ...], Field(max_length=100)] = ()
    numerics: Numerics = Field(default_factory=Numerics)
    length: Length = Field(default_factory=Length)
    shells: ShellKeys | None = None
    load: Load | None = None
    population: PopulationKeys | None = None
    design: Design | None = None
    water_tree: WaterTree | None = None
    report: ReportKeys | None = None
    sweep: dict[str, Any] = Field(default_factory=dict)
    uncertainty: dict[str, Any] = Field(default_factory=dict)

    @property
    def specimens(self) -> list[str]:
        """The tables that give one. A study has just one."""
        given, values = self.model_fields_set, vars(self)
        return [name for name in SPECIMENS if name in given and values[name] is not None]

    @property
    def has_gradient(self) -> bool:
        """Whether a drawing's live and earthed electrodes each have a temperature."""
        given = vars(vars(self)["service"])
        return "drawing" in self.specimens and None not in (given["temperature"], given["conductor_temperature"])

    @property
    def is_cable(self) -> bool:
        return self.specimens == ["cable"]
