# Two sprayers for plot.geojson, with rates.geojson or at one rate. docs/spraying.md explains the keys.
altitude_m: 3
spray: {swath_m: 6, rate_l_ha: 20, tank_l: 30, max_flow_l_min: 8, buffer_m: 2}
vehicle: {speed_mps: 6, endurance_s: 900}
uavs:
  uav1: {home: {lat: 52.5196, lon: 5.6205}}
  uav2: {home: {lat: 52.5196, lon: 5.6230}}
