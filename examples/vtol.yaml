# A quadplane for farm.geojson, in a west wind. docs/wings.md explains the keys.
altitude_m: 100
vehicle: {kind: vtol, speed_mps: 22, endurance_s: 3600}
airspace: {holes: overfly}
wind: {speed_mps: 4, from_deg: 270}
