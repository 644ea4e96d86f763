# A corner of a sortie. Motion between two of them is straight and even.
float64 latitude
float64 longitude
float64 altitude_m  # above home: negative down a hill, and 0 only on the ground
float64 arrive_s  # on the mission clock, which is 0 at the first take-off
float64 depart_s  # having turned and waited
float64 wait_s  # the part of the stay that is a wait for another UAV
bool survey  # the tool, the pump or the camera runs on the leg that starts here, with a photo at each end
float64 trigger_m  # that leg's trigger distance; 0 for the sortie's photo_spacing_m
float64 hold_s  # a hold before the photo here, so that the camera is ready
bool skips_photo  # the survey leg that ends here has no last photo: another is taken in the same place
bool faces_leg  # turn along the leg that starts here while approaching
bool mid_leg  # only the slope changes here: the leg runs on, and the camera with it
float64 speed_mps  # the ground speed from here on, where a slope, the wind or the pump slows it; 0 for the sortie's
float64 rate_l_ha  # what the leg that starts here is sprayed with
float64 flow_share  # the share of the pump's top flow that gives that rate
float64 heading_deg -1.0  # where a wing or a ground machine faces as it leaves, clockwise from north; negative for a multirotor
bool driving  # a ground machine is away from its gate here
bool reverses  # the leg that starts here is driven backwards
bool shapes_turn  # it only draws the path, and the mission has no item for it
float64 corner_m  # where a wing's turn begins: how far straight ahead the mission has its corner
