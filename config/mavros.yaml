# Through one MAVROS for each vehicle. See docs/autopilots.md.
# With PX4, add waypoint, geofence and rallypoint to MAVROS's plugin_denylist.
planner:
  ros__parameters:
    mission:
      auto_replan: false  # a new plan reaches the vehicles only when ground control uploads it

mavlink_bridge:
  ros__parameters:
    # With no uavs, the vehicle of every MAVROS joins as uav<its tgt_system>.
    link: mavros
    allow_mode_changes: false  # true lets it hold and resume the fleet for a replan; then auto_replan works too
    # uavs:
    #   north: {system_id: 3}
