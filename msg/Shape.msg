# A point, a line or an area.
LatLon[] points  # one for a point, and more for a line or an area's outline
bool is_area
Ring[] holes  # in an area
