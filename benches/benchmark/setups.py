"""The settings that are benchmarked, and what the manual says that they mean."""

import math
from dataclasses import dataclass, field, replace

SPEED_MPS = 10.0
TURN_RATE_DPS = 45.0
SWAP_S = 120.0
VERTICAL_SEPARATION_M = 5.0
TIMING_MARGIN_S = 60.0


@dataclass(frozen=True)
class Camera:
    altitude_m: float
    # A photo's footprint, across the lane and along it.
    width_m: float
    length_m: float
    side_overlap: float
    front_overlap: float

    @property
    def lane_spacing_m(self) -> float:
        return self.width_m * (1 - self.side_overlap)

    @property
    def photo_spacing_m(self) -> float:
        return self.length_m * (1 - self.front_overlap)


@dataclass(frozen=True)
class Setup:
    """`keys` go to the planner. The rest is what its plan is held to."""

    camera: Camera
    longest_sortie_s: float
    separation_m: float
    keys: dict[str, object] = field(default_factory=dict)

    def with_keys(self, keys: dict[str, object]) -> "Setup":
        return replace(self, keys=self.keys | keys)


_DEFAULT_WIDTH_M = 2 * 60 * math.tan(math.radians(71.5 / 2))

DEFAULT = Setup(
    Camera(60, _DEFAULT_WIDTH_M, _DEFAULT_WIDTH_M * 3956 / 5280, side_overlap=0.7, front_overlap=0.75),
    longest_sortie_s=1800 * 0.8,
    separation_m=10,
)

# Other planners know only square cells, and no batteries or separation.
SQUARE_CELLS = Setup(
    Camera(40, 80, 80, side_overlap=0.75, front_overlap=0.75),
    longest_sortie_s=math.inf,
    separation_m=0,
    keys={
        "altitude_m": 40,
        "camera.hfov_deg": 90,
        "camera.image_width_px": 4000,
        "camera.image_height_px": 4000,
        "camera.exposure_s": 0.0005,
        "overlap.side": 0.75,
        "vehicle.endurance_s": 0,
        "vehicle.max_mission_items": 0,
        "airspace.separation_m": 0,
    },
)
