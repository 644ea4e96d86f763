# Two robot tractors with a 3 m tool, for plot.geojson. docs/ground.md explains the keys.
vehicle: {kind: ground, width_m: 2, min_turn_radius_m: 4, speed_mps: 2}
implement: {width_m: 3}
uavs:
  east: {home: {lat: 52.52006, lon: 5.6206}}
  west: {home: {lat: 52.52006, lon: 5.6202}}
