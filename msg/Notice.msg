# A warning or a piece of news, for programs as well as people.
string SEVERITY_INFO=info
string SEVERITY_WARNING=warning
string SEVERITY_ERROR=error

string severity
string code  # what kind it is, in snake_case; later releases add more
string text  # the wording may change
string uav_id  # empty unless it is about one UAV
float64 latitude  # where it applies; NaN if it has no place
float64 longitude
