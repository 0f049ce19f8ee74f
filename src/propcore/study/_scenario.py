"""The keys of a scenario, with their defaults and limits. docs/studies.md explains each."""

from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

VERSION = 1
MOST_SAMPLES = 10**13
MOST_USERS_PER_DROP = 500_000  # With the samples, it keeps the sums of squares within 63 bits.
MOST_SITES = 100_000
MOST_SECTORS_PER_SITE = 24
MOST_CHANNELS = 64

Positive = Annotated[float, Meta(gt=0)]
NonNegative = Annotated[float, Meta(ge=0)]
Length = Annotated[float, Meta(gt=0, le=1e7)]
Share = Annotated[float, Meta(ge=0, le=1)]
Level = Annotated[float, Meta(ge=-300, le=200)]
Spread = Annotated[float, Meta(ge=0, le=50)]
Tilt = Annotated[float, Meta(ge=-90, le=90)]
Channel = Annotated[int, Meta(ge=0, lt=MOST_CHANNELS)]
Azimuths = Annotated[list[float], Meta(min_length=1, max_length=MOST_SECTORS_PER_SITE)]
Coordinate = Annotated[float, Meta(ge=-1e9, le=1e9)]
Point = tuple[Coordinate, Coordinate]


class Table(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A table of a scenario."""


class Radio(Table, frozen=True, kw_only=True):
    frequency_hz: Positive
    bandwidth_hz: Positive
    noise_figure_db: Annotated[float, Meta(ge=0, le=100)]
    shannon_share: Annotated[float, Meta(gt=0, le=1)] = 1.0
    max_bits_per_s_hz: Positive | None = None


class Origin(Table, frozen=True, kw_only=True):
    latitude_deg: Annotated[float, Meta(ge=-90, le=90)]
    longitude_deg: Annotated[float, Meta(ge=-180, le=360)]


class Hex(Table, frozen=True, kw_only=True):
    rings: Annotated[int, Meta(ge=0, le=180)]
    spacing_m: Length
    wrap_around: bool = False
    rotation_deg: float = 0.0
    reuse: Annotated[int, Meta(ge=1, le=MOST_CHANNELS)] = 1


class Poisson(Table, frozen=True, kw_only=True):
    density_per_km2: Positive
    radius_m: Length


class Hall(Table, frozen=True, kw_only=True):
    length_m: Length
    width_m: Length
    columns: Annotated[int, Meta(ge=1, le=300)]
    rows: Annotated[int, Meta(ge=1, le=300)]
    spacing_m: Length


class Sites(Table, frozen=True, kw_only=True):
    name: str | None = None
    hex: Hex | None = None
    poisson: Poisson | None = None
    hall: Hall | None = None
    file: str | None = None
    columns: dict[str, str] | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    positions_m: Annotated[list[Point], Meta(min_length=1, max_length=MOST_SITES)] | None = None
    height_m: NonNegative | None = None
    power_dbm: Level | None = None
    azimuths_deg: Azimuths = msgspec.field(default_factory=lambda: [0.0])
    antenna: Any = "isotropic"
    downtilt_deg: Tilt = 0.0
    electrical_tilt_deg: Tilt = 0.0
    elements: Annotated[int, Meta(ge=1, le=256)] = 1
    cable_loss_db: Annotated[float, Meta(ge=0, le=100)] = 0.0
    load: Share = 1.0
    channel: Channel | list[Channel] = 0
    sector_reuse: bool = False
    model: Any = None


class Indoor(Table, frozen=True, kw_only=True):
    share: Share
    entry: Any
    floors: tuple[Annotated[int, Meta(ge=1, le=300)], Annotated[int, Meta(ge=1, le=300)]] = (1, 1)
    floor_height_m: Positive = 3.0
    depth_m: NonNegative = 25.0
    depth_draws: Literal[1, 2] = 2
    sigma_db: Spread | None = None


class Car(Table, frozen=True, kw_only=True):
    share: Share
    loss_db: Annotated[float, Meta(ge=0, le=100)] = 9.0
    sigma_db: Spread = 5.0


class Users(Table, frozen=True, kw_only=True):
    height_m: NonNegative = 1.5
    min_distance_m: NonNegative = 0.0
    antenna_gain_dbi: Annotated[float, Meta(ge=-100, le=100)] = 0.0
    radius_m: Length | None = None
    center_m: Point | None = None
    polygon: str | None = None
    polygon_m: Annotated[list[Point], Meta(min_length=3)] | None = None
    positions_m: Annotated[list[Point], Meta(min_length=1)] | None = None
    file: str | None = None
    columns: dict[str, str] | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    indoor: Indoor | None = None
    car: Car | None = None


class Shadowing(Table, frozen=True, kw_only=True):
    sigma_db: Spread | Literal["model"] = "model"
    site_correlation: Share = 0.0
    decorrelation_m: Length | None = None
    los_decorrelation_m: Length | None = None
    indoor_decorrelation_m: Length | None = None
    state_decorrelation_m: Length | None = None


class Fading(Table, frozen=True, kw_only=True):
    kind: Literal["none", "rayleigh", "rician", "nakagami"]
    k_factor_db: Annotated[float, Meta(ge=-60, le=60)] | None = None
    m: Annotated[float, Meta(ge=0.5, le=1000)] | None = None


class Coverage(Table, frozen=True, kw_only=True):
    min_power_dbm: Level | None = None
    min_sinr_db: Level | None = None


class Uplink(Table, frozen=True, kw_only=True):
    power_dbm: Level
    bandwidth_hz: Positive
    noise_figure_db: Annotated[float, Meta(ge=0, le=100)]
    min_sinr_db: Level
    interference_margin_db: Annotated[float, Meta(ge=0, le=100)] = 0.0


class Ground(Table, frozen=True, kw_only=True):
    file: Any
    crs: str | int | None = None
    unit: str | None = None
    fill_m: float | None = None
    sea_level_m: float | None = None
    clutter: str | list[str] | None = None
    clutter_classes_m: Any = None
    clutter_fill_m: float | None = None
    resolution_m: Length | None = None
    spacing_m: Length | None = None


class Built(Table, frozen=True, kw_only=True):
    file: Any
    material: Any = None
    materials: Any = None
    ground: Any = None
    height_m: Length | None = None
    level_height_m: Length | None = None
    crs: str | int | None = None
    unit: str | None = None
    up: Literal["y", "z"] | None = None
    users: Literal["outdoors", "everywhere"] | None = None
    resolution_m: Length | None = None


class Scenario(Table, frozen=True, kw_only=True):
    version: int = VERSION
    title: str = "Coverage study"
    seed: Annotated[int, Meta(ge=0, le=2**63 - 1)] = 0
    samples: Annotated[int, Meta(ge=1, le=MOST_SAMPLES)]
    precision: Annotated[float, Meta(gt=0, lt=0.5)] | None = None
    users_per_drop: Annotated[int, Meta(ge=1, le=MOST_USERS_PER_DROP)] | None = None
    origin: Origin | None = None
    radio: Radio
    terrain: Ground | None = None
    scene: Built | None = None
    sites: Sites | Annotated[list[Sites], Meta(min_length=1, max_length=16)]
    users: Users = Users()
    model: Any = None
    excess: Any = None
    shadowing: Shadowing = Shadowing()
    fading: Fading = Fading(kind="none")
    coverage: Coverage = Coverage()
    uplink: Uplink | None = None

    def groups(self) -> dict[str, Sites]:
        """Return the site groups by the key that messages call them."""
        if isinstance(self.sites, Sites):
            return {"sites": self.sites}
        return {f"sites[{index}]": group for index, group in enumerate(self.sites)}
