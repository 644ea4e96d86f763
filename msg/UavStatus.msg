# One UAV as the planner sees it.
string STATE_READY=ready  # on the ground with a sortie to fly
string STATE_FLYING=flying
string STATE_IDLE=idle  # nothing to fly
string STATE_SILENT=silent  # not heard for mission.silence_s; it may still be flying
string STATE_UNAVAILABLE=unavailable  # by its own report
string STATE_LOST=lost  # by a replan request

string id
string state
float64 latitude  # NaN: unknown, here and in the next three
float64 longitude
float64 altitude_m  # above home
float32 battery  # 0 to 1
float64 progress  # 0 to 1, of its part of this revision
float64 time_left_s
float64 takeoff_in_s  # of a UAV that is ready: from now, or from the first take-off if none has flown yet
float64 late_s  # how far it is behind its planned time; negative if ahead
