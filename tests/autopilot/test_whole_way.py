"""Field, planner, bridge, two vehicles that fly what was uploaded, a loss, a replan, and the photos."""

import json

import shapely
from field_coverage.msg import Field, Sortie, Status
from field_coverage.srv import Replan, Upload

import farm
from day import CAMERA, GROUND, Day, farm_message, share_photographed
from flying import Flight, polygon
from station import assert_holds
from vehicles import ArduPilot, Px4


def test_the_photos_cover_the_field_although_one_vehicle_stops(ros, station):
    ros.start(
        "planner_node", {"use_sim_time": True, "mission.auto_replan": False, "output_dir": "out", **CAMERA}
    )
    station.start_bridge({"use_sim_time": True})
    statuses = ros.watch("status", Status)
    sorties = {uav: ros.watch(f"{uav}/sortie", Sortie) for uav in farm.HOMES}
    vehicles = {
        "uav1": station.add(ArduPilot, system=1, home=GROUND.degrees(farm.HOMES["uav1"])),
        "uav2": station.add(Px4, system=2, home=GROUND.degrees(farm.HOMES["uav2"])),
    }
    flights = {uav: Flight(vehicle, GROUND) for uav, vehicle in vehicles.items()}
    day = Day(station)
    day.step(flights)
    ros.latest(statuses, lambda status: len(status.uavs) == 2)

    ros.publisher("field", Field).publish(farm_message())
    for uav, vehicle in vehicles.items():
        sortie = ros.latest(sorties[uav], lambda sortie: sortie.waypoints)
        assert_holds(vehicle, sortie, ros.call("upload", Upload, uav_id=uav))
        vehicle.armed = True

    while len(flights["uav2"].photos) < 25:
        day.step(flights)
    vehicles["uav2"].close()
    survivor = {"uav1": flights["uav1"]}
    for _ in range(15):
        day.step(survivor)
    assert vehicles["uav1"].altitude_m > 30
    assert 0.1 < share_photographed(flights) < 0.7
    ros.latest(statuses, lambda status: status.explored > 0.1)

    replan = ros.call("replan", Replan, lost=["uav2"])
    assert replan.success, replan.message
    reply = ros.call("upload", Upload, uav_id="uav1", allow_armed=True, min_revision=replan.revision)
    assert_holds(
        vehicles["uav1"],
        ros.latest(sorties["uav1"], lambda sortie: sortie.revision == replan.revision),
        reply,
    )
    while vehicles["uav1"].armed:
        day.step(survivor)

    assert share_photographed(flights) > 1 - 1e-9
    ros.latest(statuses, lambda status: status.explored > 0.99)
    assert abs(flights["uav1"].at - farm.HOMES["uav1"]) < 0.1
    for flight in flights.values():
        track = shapely.LineString([(point.real, point.imag) for point in flight.track])
        assert polygon(farm.GEOFENCE).contains(track)
        assert not track.intersects(polygon(farm.NO_FLY) | polygon(farm.POND))
    ros.until(lambda: json.loads((ros.folder / "out/plan.json").read_text())["revision"] == replan.revision)
    ros.until(
        lambda: {path.name for path in ros.folder.glob("out/uav*")} == {"uav1-1.plan", "uav1-1.waypoints"}
    )
