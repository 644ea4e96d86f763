# The planner and the MAVLink bridge. See docs/autopilots.md.
planner:
  ros__parameters:
    mission:
      auto_replan: false  # a new plan reaches the vehicles only when ground control uploads it

mavlink_bridge:
  ros__parameters:
    # With no uavs, every autopilot on this link joins as uav<its system id>.
    link: udpin:127.0.0.1:14551
    allow_mode_changes: false  # true lets it hold and resume the fleet for a replan; then auto_replan works too
    # signing_key_file: /home/pilot/fleet.key  # signs every link, and refuses what is unsigned
    # uavs:
    #   north: {system_id: 3}  # on the link above
    #   south: {link: "serial:/dev/ttyUSB0:57600", system_id: 1}
