# The tractor of docs/benchmarks.md.
vehicle: {kind: ground, width_m: 2, min_turn_radius_m: 4, max_mission_items: 0}
implement: {width_m: 3}
