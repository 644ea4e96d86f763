"""Reads the fields of a GeoJSON file, each into a metric frame of its own."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyproj
import shapely
from shapely.geometry import shape

Json = Mapping[str, Any]
Point = tuple[float, float]

# A recorded route of another planner counts only if it comes this near to doing the job.
LEAST_PEER_COVERAGE = 0.95


class Frame:
    """Metres east and north of a point."""

    def __init__(self, lon: float, lat: float) -> None:
        self._projection = pyproj.Proj(proj="tmerc", lon_0=lon, lat_0=lat, ellps="WGS84")

    def to_metres(self, lon: float, lat: float) -> Point:
        east_m, north_m = self._projection(lon, lat)
        return east_m, north_m

    def to_lon_lat(self, point: Point) -> Point:
        lon, lat = self._projection(*point, inverse=True)
        return lon, lat

    def project(self, geometry: Json) -> shapely.Geometry:
        return shapely.make_valid(shapely.transform(shape(geometry), self._projection, interleaved=False))


@dataclass(frozen=True)
class Field:
    name: str
    frame: Frame
    # What the planner is given: this field, and the no-fly zones of its file.
    geojson: Json
    # The field less its holes and the zones.
    ground: shapely.Geometry
    # Each hole and each zone.
    forbidden: list[shapely.Polygon]
    # Longitude and latitude of the first UAVs' homes. It may be empty.
    pads: list[Point]
    # The time of the quickest other planner, by the number of UAVs.
    peer_s: dict[int, float]


def read_fields(path: Path) -> list[Field]:
    """Each polygon or multipolygon is a field, unless it has a `role` other than `plot`."""
    content = json.loads(path.read_text(encoding="utf-8-sig"))
    features = [
        {**feature, "properties": feature.get("properties") or {}}
        for feature in content.get("features", [content])
        if (feature.get("geometry") or {}).get("type") in ("Polygon", "MultiPolygon")
    ]
    zones = [it for it in features if it["properties"].get("role") == "no_fly"]
    plots = [it for it in features if it["properties"].get("role", "plot") == "plot"]
    if not plots:
        raise ValueError("it has no feature with a polygon")
    return [_field(plot, zones, f"{path.stem} {index}") for index, plot in enumerate(plots)]


def _field(plot: Json, zones: list[dict[str, Any]], default_name: str) -> Field:
    properties = plot["properties"]
    positions = shapely.get_coordinates([shape(it["geometry"]) for it in (plot, *zones)])
    if not (abs(positions) <= (180, 90)).all():
        raise ValueError("its positions are not longitudes and latitudes")
    centre = shape(plot["geometry"]).centroid
    frame = Frame(centre.x, centre.y)
    outline = frame.project(plot["geometry"])
    no_fly = [part for zone in zones for part in shapely.get_parts(frame.project(zone["geometry"]))]
    holes = [
        shapely.Polygon(ring) for part in shapely.get_parts(outline) for ring in shapely.get_rings(part)[1:]
    ]
    return Field(
        name=str(properties.get("name", default_name)),
        frame=frame,
        geojson={"type": "FeatureCollection", "features": [{**plot, "properties": {}}, *zones]},
        ground=outline.difference(shapely.union_all(no_fly)) if no_fly else outline,
        forbidden=holes + no_fly,
        pads=[(lon, lat) for lon, lat in properties.get("pads", [])],
        peer_s=_quickest_peers(properties.get("peers", {})),
    )


def _quickest_peers(peers: Json) -> dict[int, float]:
    quickest_s = {}
    for uavs, routes in peers.items():
        counted = [
            it for it in routes.values() if it["cover"] >= LEAST_PEER_COVERAGE and not it["enters_hole"]
        ]
        if counted:
            quickest_s[int(uavs)] = min(it["time_s"] for it in counted)
    return quickest_s
