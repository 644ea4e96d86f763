"""Every exported file, read back by programs that share no code with the product."""

import cmath
import json
import math
import subprocess
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
import shapely
from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.mission_raw import MissionRaw
from pymavlink import mavwp

import farm
import flying
from flying import Ground
from station import assert_items_fly
from vehicles import NAVIGATION, WAYPOINT, mav

GROUND = Ground(-33.4, -70.6)
NAME = "Peña <north> & ]]>"
ITEM_LIMIT = 30
FIRMWARES = {"uav1": mav.MAV_AUTOPILOT_PX4, "uav2": mav.MAV_AUTOPILOT_ARDUPILOTMEGA}
UNSET = {"trigger_m": 0, "hold_s": 0, "skips_photo": False, "faces_leg": False}
KML = {"": "http://www.opengis.net/kml/2.2"}


def lon_lat(ring):
    return [GROUND.degrees(point)[::-1] for point in [*ring, ring[0]]]


def feature(rings, **properties):
    geometry = {"type": "Polygon", "coordinates": [lon_lat(ring) for ring in rings]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """The folders of a plan, and of its replan with both UAVs in the air."""
    folder = tmp_path_factory.mktemp("files")
    features = [
        feature([farm.BOUNDARY, farm.POND], name=NAME),
        feature([farm.NO_FLY], role="no_fly"),
        feature([farm.GEOFENCE], role="geofence"),
    ]
    uavs = {
        uav: {"home": dict(zip(("lat", "lon"), GROUND.degrees(at), strict=True))}
        for uav, at in farm.HOMES.items()
    }
    uavs["uav2"] |= {"autopilot": "ardupilot", "speed_mps": 7.5}
    config = {"altitude_m": 40, "vehicle": {"max_mission_items": ITEM_LIMIT}, "uavs": uavs}
    (folder / "field.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    (folder / "config.yaml").write_text(json.dumps(config))
    for command in (
        "plan field.geojson --config config.yaml --out plan",
        "replan plan/plan.json --at 70 --out replan",
    ):
        subprocess.run(["field-coverage", *command.split()], cwd=folder, check=True, timeout=60)
    return folder


@pytest.fixture(params=["plan", "replan"])
def out(outputs, request):
    return outputs / request.param


def sorties_of(out):
    """Each as its files' stem, its UAV, and in the shape of a Sortie message."""
    plan = json.loads((out / "plan.json").read_text())
    found = []
    for uav in plan["uavs"]:
        for number, sortie in enumerate(uav["sorties"], 1):
            waypoints = [
                SimpleNamespace(latitude=at["lat"], longitude=at["lon"], altitude_m=at["alt_m"], **UNSET | at)
                for at in sortie["waypoints"]
            ]
            sortie = SimpleNamespace(
                waypoints=waypoints,
                speed_mps=uav["speed_mps"],
                photo_spacing_m=plan["photo_spacing_m"],
                tuning=SimpleNamespace(acceptance_radius_m=uav["acceptance_radius_m"]),
            )
            found.append((f"{uav['id']}-{number}", uav, sortie))
    assert {stem for stem, _, _ in found} >= {"uav1-1", "uav2-1", "uav1-2"}
    assert (found[0][2].waypoints[0].alt_m > 0) == (out.name == "replan")
    for extension in ("plan", "waypoints"):
        assert {path.stem for path in out.glob(f"*.{extension}")} == {stem for stem, _, _ in found}
    return found


def import_with_mavsdk(text, firmware):
    with Mavsdk(Configuration.create_with_component_type(ComponentType.GROUND_STATION)) as sdk:
        sdk.add_any_connection("raw://")
        heartbeat = mav.MAVLink_heartbeat_message(mav.MAV_TYPE_QUADROTOR, firmware, 0, 0, 3, 3)
        for _ in range(3):
            sdk.pass_received_raw_bytes(heartbeat.pack(mav.MAVLink(None, 1, 1)))
        return MissionRaw(sdk.first_autopilot(30.0)).import_qgroundcontrol_mission_from_string(text)


def test_mavsdk_finds_each_sortie_and_the_fence_in_its_plan_file(out):
    for stem, uav, sortie in sorties_of(out):
        read = import_with_mavsdk((out / f"{stem}.plan").read_text(), FIRMWARES[uav["id"]])
        assert len(read.mission_items) <= ITEM_LIMIT
        # MAVSDK adds ArduPilot's home item.
        assert_items_fly(read.mission_items[uav["autopilot"] == "ardupilot" :], sortie, uav["autopilot"])
        for command, ring in ((5001, farm.GEOFENCE), (5002, farm.NO_FLY)):
            points = [item for item in read.geofence_items if item.command == command]
            assert [item.param1 for item in points] == [len(ring)] * len(ring)
            for corner in map(GROUND.degrees, ring):
                assert any((item.x / 1e7, item.y / 1e7) == pytest.approx(corner, abs=1e-7) for item in points)


def test_plan_files_keep_the_rules_that_mavsdk_does_not_check(out):
    for stem, uav, _ in sorties_of(out):
        plan = json.loads((out / f"{stem}.plan").read_text(), parse_constant=pytest.fail)
        mission, fence = plan["mission"], plan["geoFence"]
        assert (plan["fileType"], plan["version"], type(plan["groundStation"])) == ("Plan", 1, str)
        assert (mission["version"], mission["vehicleType"], mission["firmwareType"]) == (
            2,
            2,
            FIRMWARES[uav["id"]],
        )
        assert mission["plannedHomePosition"] == [uav["home"]["lat"], uav["home"]["lon"], 0]
        assert mission["globalPlanAltitudeMode"] == 1
        assert mission["hoverSpeed"] == mission["cruiseSpeed"] == uav["speed_mps"]
        assert plan["rallyPoints"] == {"version": 2, "points": []}
        assert (fence["version"], fence["circles"], len(fence["polygons"])) == (2, [], 2)
        for polygon in fence["polygons"]:
            assert polygon["version"] == 1
            assert not shapely.LinearRing([point[::-1] for point in polygon["polygon"]]).is_ccw
        for number, item in enumerate(mission["items"], 1):
            assert item.keys() == {"type", "doJumpId", "command", "frame", "autoContinue", "params"}
            assert (item["type"], item["doJumpId"], item["autoContinue"]) == ("SimpleItem", number, True)
            params = [math.nan if value is None else value for value in item["params"]]
            assert_frame_and_params(item["command"], item["frame"], params, uav["autopilot"])


def test_a_rangefinders_plan_file_labels_its_heights_as_above_the_terrain(tmp_path):
    field = {"type": "FeatureCollection", "features": [feature([farm.BOUNDARY])]}
    spray = {"swath_m": 20, "rate_l_ha": 10, "tank_l": 100, "max_flow_l_min": 20, "rangefinder": True}
    (tmp_path / "field.geojson").write_text(json.dumps(field))
    (tmp_path / "config.yaml").write_text(json.dumps({"spray": spray, "vehicle": {"autopilot": "ardupilot"}}))
    command = ["field-coverage", "plan", "field.geojson", "--config", "config.yaml", "--out", "out"]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=60)
    mission = json.loads((tmp_path / "out/uav1-1.plan").read_text())["mission"]
    frames = {item["frame"] for item in mission["items"] if item["command"] in NAVIGATION}
    assert (mission["globalPlanAltitudeMode"], frames) == (4, {mav.MAV_FRAME_GLOBAL_TERRAIN_ALT})
    for item in (item for item in mission["items"] if item["command"] in NAVIGATION):
        labels = item["AltitudeMode"], item["Altitude"], item["AMSLAltAboveTerrain"]
        assert labels == (4, item["params"][6], None)


def assert_frame_and_params(command, frame, params, autopilot):
    assert len(params) == 7
    nans = [index + 1 for index, value in enumerate(params) if math.isnan(value)]
    if command in NAVIGATION:
        assert frame == mav.MAV_FRAME_GLOBAL_RELATIVE_ALT
        assert params[2] == 0
        assert nans in ([[], [4]] if autopilot == "px4" else [[]]), "ArduPilot refuses a NaN"
    else:
        assert (frame, nans, params[3:]) == (mav.MAV_FRAME_MISSION, [], [0, 0, 0, 0])


def test_pymavlink_finds_each_sortie_in_its_waypoints_file(out):
    for stem, uav, sortie in sorties_of(out):
        path = out / f"{stem}.waypoints"
        title, *rows = path.read_text().removesuffix("\n").split("\n")
        assert title == "QGC WPL 110"
        assert {len(row.split("\t")) for row in rows} == {12}
        loader = mavwp.MAVWPLoader()
        assert loader.load(str(path)) == len(rows)
        home, *items = loader.wpoints
        assert (home.command, home.frame, home.current) == (WAYPOINT, mav.MAV_FRAME_GLOBAL, 1)
        assert (home.x, home.y) == pytest.approx((uav["home"]["lat"], uav["home"]["lon"]), abs=1e-7)
        for item in items:
            params = [item.param1, item.param2, item.param3, item.param4, item.x, item.y, item.z]
            assert_frame_and_params(item.command, item.frame, params, uav["autopilot"])
            assert item.autocontinue == 1
            item.x, item.y = item.x * 1e7, item.y * 1e7
        assert_items_fly(items, sortie, uav["autopilot"])


@pytest.mark.parametrize(("zones", "corners", "fits"), [(3, 200, True), (22, 4, False)])
def test_a_fence_too_large_for_an_autopilot_is_simplified_or_warned_of(tmp_path, zones, corners, fits):
    centres = [40 + 11 * index + (120 + 60 * (index % 2)) * 1j for index in range(zones)]
    rings = [[at + cmath.rect(8, math.tau * n / corners) for n in range(corners)] for at in centres]
    features = [feature([farm.BOUNDARY]), *(feature([ring], role="no_fly") for ring in rings)]
    (tmp_path / "field.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    command = ["field-coverage", "plan", "field.geojson", "--out", "."]
    said = subprocess.run(command, cwd=tmp_path, check=True, timeout=60, capture_output=True, text=True)
    assert "erases the vehicle's rally points" in said.stdout and "first row" in said.stdout
    assert ("the fence has 88 points" in said.stderr) != fits
    plan = json.loads((tmp_path / "uav1-1.plan").read_text())
    fence = [[GROUND.metres(*at) for at in shape["polygon"]] for shape in plan["geoFence"]["polygons"]]
    assert sum(map(len, fence)) == (64 if fits else 88)
    places = [item["params"][4:6] for item in plan["mission"]["items"] if item["command"] in NAVIGATION]
    route = shapely.LineString([(at.real, at.imag) for at in (GROUND.metres(*place) for place in places)])
    for given, written in zip(rings, map(flying.polygon, fence), strict=True):
        assert written.buffer(0.001).contains(flying.polygon(given)) and written.distance(route) > 2.99


def test_geos_finds_the_whole_plan_in_the_geojson(out):
    text = (out / "plan.geojson").read_text()
    names = [feature["properties"]["name"] for feature in json.loads(text)["features"]]
    shapes = dict(zip(names, shapely.from_geojson(text).geoms, strict=True))
    assert_shapes_show_the_plan(shapes, out)
    assert shapes["plot 1"].exterior.is_ccw and not shapes["plot 1"].interiors[0].is_ccw


def test_the_kml_holds_the_whole_plan_with_heights(out):
    document = ElementTree.parse(out / "plan.kml").find("Document", KML)
    assert document.findtext("name", namespaces=KML) == NAME
    shapes = {}
    for placemark in document.iterfind("Placemark", KML):
        lines = [
            [tuple(map(float, point.split(","))) for point in coordinates.text.split()]
            for coordinates in placemark.iterfind(".//coordinates", KML)
        ]
        kind = placemark[-1].tag.split("}")[1]
        arguments = {"Polygon": (lines[0], lines[1:]), "MultiGeometry": (lines,)}.get(kind, lines)
        shape = getattr(shapely, kind.replace("MultiGeometry", "MultiLineString"))(*arguments)
        shapes[placemark.findtext("name", namespaces=KML)] = shape
    assert_shapes_show_the_plan(shapes, out)
    for stem, _, sortie in sorties_of(out):
        assert [z for _, _, z in shapes[f"{stem} route"].coords] == [at.alt_m for at in sortie.waypoints]


def assert_shapes_show_the_plan(shapes, out):
    expected = {
        "plot 1": shapely.Polygon(lon_lat(farm.BOUNDARY), [lon_lat(farm.POND)]),
        "no_fly 1": shapely.Polygon(lon_lat(farm.NO_FLY)),
        "geofence 1": shapely.Polygon(lon_lat(farm.GEOFENCE)),
    }
    for stem, uav, sortie in sorties_of(out):
        route = [(at.lon, at.lat) for at in sortie.waypoints]
        legs = [route[index : index + 2] for index, at in enumerate(sortie.waypoints) if at.survey]
        expected[f"{uav['id']} home"] = shapely.Point(uav["home"]["lon"], uav["home"]["lat"])
        expected[f"{stem} route"] = shapely.LineString(route)
        expected |= {f"{stem} survey": shapely.MultiLineString(legs)} if legs else {}
    assert shapes.keys() == expected.keys() | ({"explored"} if out.name == "replan" else set())
    for name, shape in expected.items():
        assert shapely.force_2d(shapes[name]).normalize().equals_exact(shape.normalize(), 1e-7), name
