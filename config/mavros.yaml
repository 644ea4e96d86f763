# Beside one MAVROS for each vehicle. See docs/autopilots.md.
planner:
  ros__parameters:
    mission:
      auto_replan: false  # a new plan reaches the vehicles only when ground control uploads it
    uavs:
      uav1: {fix_topic: /mavros/global_position/global, battery_topic: /mavros/battery}
      # uav2: {fix_topic: /mavros/uas_2/global_position/global, battery_topic: /mavros/uas_2/battery}

mavlink_bridge:
  ros__parameters:
    uavs:
      # Have a router send each vehicle's MAVLink here, and to MAVROS and your ground station.
      uav1: {link: "udpin:127.0.0.1:14551", system_id: 1}
      # uav2: {link: "udpin:127.0.0.1:14552", system_id: 2}
