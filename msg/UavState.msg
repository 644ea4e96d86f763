# What one UAV reports.
string id  # a letter, then letters, digits or _
float64 latitude  # NaN, or 0 with longitude 0: no fix
float64 longitude
float64 altitude_m  # above home; NaN: unknown. Left at 0, it is on the ground and explores nothing
float32 battery -1.0  # 0 to 1; NaN or negative: unknown
bool available true  # false takes it out of the mission
bool paused  # it is airborne but not flying its mission, as in a hold, so its camera has stopped
Photo[] photos  # the latest that its autopilot has reported since the last state, in order
bool has_reading
float64 reading  # what it measures here, such as the crop's flow, for the map of readings
