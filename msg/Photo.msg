# A photo, as an autopilot reports it.
uint32 number  # from 1, and one more for each photo, so that a lost report shows
float64 latitude
float64 longitude
