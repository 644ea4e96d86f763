# How the mission stands.
string PHASE_WAITING_FOR_SETTINGS=waiting_for_settings  # a start-up parameter was refused
string PHASE_WAITING_FOR_FIELD=waiting_for_field
string PHASE_WAITING_FOR_FLEET=waiting_for_fleet
string PHASE_SURVEYING=surveying
string PHASE_COMPLETE=complete  # all planned ground is explored and every UAV has landed

std_msgs/Header header
string phase
uint32 revision  # 0 before the first plan, then one more for each replan
float64 explored  # 0 to 1
string message  # the latest news or refusal
uint8 error_code  # of that refusal, as in Replan; otherwise 0
float64 coverage  # 0 to 1: what will be explored once this plan is flown
float64 makespan_s  # when the last UAV is planned to land, on the mission clock
float64 time_left_s
string[] warnings  # the plan's and the node's
UavStatus[] uavs
Notice[] typed_warnings  # the same as warnings, in the same order
Notice[] notices  # what message is made of
bool is_planning  # a plan is being made
string planning_stage  # preparing, searching, separating or reviewing; empty unless is_planning
float64 planning_time_s  # how long that has taken so far
uint32 waiting_requests  # calls of replan that wait for it
uint32 spots_done  # in a job of spots, how many are dosed
uint32 spots  # and how many there are; 0 in any other job
