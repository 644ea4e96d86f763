# A wire, a pole, a tree or a building. Flight keeps airspace.obstacle_clearance_m from it, sideways or above.
string name
Shape shape
bool has_height  # with none, it is never overflown
float64 height_m  # its top above the ground
float64 radius_m  # how far it reaches beyond its shape
