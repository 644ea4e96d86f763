# The autopilot's parameters that a sortie was planned for. All are 0 where that is not known.
float64 accel_mps2
float64 jerk_mps3
float64 acceptance_radius_m  # written into each waypoint on PX4
float64 corner_gain  # PX4 only
float64 climb_rate_mps
float64 descent_rate_mps
float64 land_rate_mps
float64 land_height_m  # below this a descent slows to the landing rate
