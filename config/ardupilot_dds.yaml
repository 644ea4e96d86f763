# Beside ArduPilot's DDS bridge. See docs/autopilots.md.
planner:
  ros__parameters:
    vehicle:
      autopilot: ardupilot
    mission:
      auto_replan: false  # a new plan reaches the vehicles only when ground control uploads it
    uavs:
      # The height comes from pose/filtered, beside the fix_topic.
      # Older firmware has /ap/navsat/navsat0 and /ap/battery/battery0.
      uav1: {fix_topic: /ap/navsat, battery_topic: /ap/battery}
      # A fleet needs DDS_USE_NS=1, which puts v<system id> into the names. ArduPilot 4.6 lacks it.
      # uav2: {fix_topic: /ap/v2/navsat, battery_topic: /ap/v2/battery}

mavlink_bridge:
  ros__parameters:
    link: udpin:127.0.0.1:14551
    uavs:
      uav1: {system_id: 1}
      # uav2: {system_id: 2}
