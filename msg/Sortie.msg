# The flight that one UAV is to fly now, with all that a mission upload needs.
string AUTOPILOT_PX4=px4
string AUTOPILOT_ARDUPILOT=ardupilot
string AUTOPILOT_DJI=dji

std_msgs/Header header
string uav_id
uint32 revision  # the plan's
uint32 number  # from 1 within this revision; 0 when there is nothing to fly
uint32 sortie_count  # how many this UAV has in this revision
LatLon home
float64 speed_mps
string autopilot
float64 photo_spacing_m  # the camera's trigger distance; 0 for a sprayer
float64 takeoff_delay_s  # take off no sooner than this after header.stamp
Waypoint[] waypoints  # from home, or from where the UAV is if it is airborne; empty when there is nothing to fly
Ring[] no_fly  # with the outlines of near obstacles that are never overflown
Ring geofence  # empty for none
Tuning tuning
bool awaits_first_takeoff  # no UAV has flown yet, so takeoff_delay_s counts from the fleet's first take-off
float64 gimbal_pitch_deg  # set as the sortie starts; -90 is straight down, and 0 leaves the gimbal alone
Pump pump
float64 litres  # what it sprays, and so is to be loaded with
bool repeats_settings  # on ArduPilot, each leg of work sets the speed and the gimbal again, which a pause resets
string kind "multirotor"  # as vehicle.kind
