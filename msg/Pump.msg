# How a spraying mission reaches the pump.
bool is_fitted  # false for a survey
uint8 actuator  # on PX4: the actuator set, from 1
uint8 servo  # on ArduPilot: the servo output, from 1
uint16 off_us  # that output's pulse with the pump off
uint16 full_us  # and at its top flow
bool rangefinder  # ArduPilot holds the heights above the crop
