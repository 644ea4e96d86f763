# The sprayer of docs/benchmarks.md.
altitude_m: 3
spray: {swath_m: 6, rate_l_ha: 20, tank_l: 40, max_flow_l_min: 8, flow_follows_speed: true}
vehicle: {speed_mps: 7, endurance_s: 720}
