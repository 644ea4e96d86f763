# A corner of a sortie. Motion between two of them is straight and even.
float64 latitude
float64 longitude
float64 altitude_m  # above home
float64 arrive_s  # on the mission clock, which is 0 at the first take-off
float64 depart_s  # having turned and waited
float64 wait_s  # the part of the stay that is a wait for another UAV
bool survey  # the camera runs on the leg that starts here, with a photo at each end
float64 trigger_m  # that leg's trigger distance; 0 for the sortie's photo_spacing_m
float64 hold_s  # a hold before the photo here, so that the camera is ready
bool skips_photo  # the survey leg that ends here has no last photo: another is taken in the same place
bool faces_leg  # turn along the leg that starts here while approaching
