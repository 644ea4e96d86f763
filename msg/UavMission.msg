# What one vehicle holds and does after a call to the whole fleet.
string ACTIVITY_ON_GROUND=on_ground
string ACTIVITY_FLYING=flying  # the mission that it holds
string ACTIVITY_HOLDING=holding
string ACTIVITY_RETURNING=returning  # or landing, by its pilot's or a failsafe's command
string ACTIVITY_PILOTED=piloted  # in any other mode
string ACTIVITY_SILENT=silent

string id
string activity
uint32 revision  # of the sortie that it is known to hold; this and the number are 0 if none is known
uint32 number
float64 takeoff_delay_s  # from now, or from the fleet's first take-off if none has flown yet
uint8 error_code  # of its upload, as in Upload
string message
