# The ground to survey and the airspace around it.
std_msgs/Header header
string name
Plot[] plots
Ring[] no_fly  # no leg enters these
Ring geofence  # no leg leaves this; empty for none
Obstacle[] obstacles
Shape[] sensitive  # ground that no drift of spray may reach
