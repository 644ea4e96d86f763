# Reports of some or all UAVs. Their age is judged by arrival, unless use_sim_time is set.
std_msgs/Header header
UavState[] uavs
