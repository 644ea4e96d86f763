# One spreader for plot.geojson. docs/spots.md explains the keys.
altitude_m: 4
spread: {swath_m: 7, rate_kg_ha: 40, hopper_kg: 50, max_flow_kg_min: 30}
vehicle: {speed_mps: 6, endurance_s: 720}
