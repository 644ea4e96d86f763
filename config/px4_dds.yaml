# Beside PX4's DDS bridge. See docs/autopilots.md.
planner:
  ros__parameters:
    mission:
      auto_replan: false  # a new plan reaches the vehicles only when ground control uploads it

# Without this section, dds.launch.py takes the telemetry from MAVLink.
px4_fleet_state:
  ros__parameters:
    use_sim_time: false
    # With no uavs, every vehicle joins as uav<its MAV_SYS_ID>. Name them here as for the bridge.
    # uavs:
    #   north: {system_id: 3}

mavlink_bridge:
  ros__parameters:
    link: udpin:127.0.0.1:14551
    allow_mode_changes: false  # true lets it hold and resume the fleet for a replan; then auto_replan works too
    # uavs:
    #   north: {system_id: 3}
