# The planner's parameters, at their defaults. docs/configuration.md explains each key.
# `field-coverage plan --config` reads this file too. Keys that are commented out have no default.
/**:
  ros__parameters:
    planner: min_time  # or trapezoid, wavefront
    effort: 1.0  # more searches longer for a quicker plan
    # sweep_angle_deg: 90.0  # fixes the lanes' direction
    cross_hatch: false  # true adds a second pass at right angles
    margin_m: 0.0  # surveys this far past the boundary

    # altitude_m: 60.0  # above home, or the ground with dem_file; 60 unless this or gsd_cm is set
    # gsd_cm: 2.0  # the ground that one pixel shows

    camera:
      # hfov_deg: 71.5  # across the lane; or focal_length_mm with sensor_width_mm
      # vfov_deg: 56.7  # along the lane; otherwise from the image's shape
      image_width_px: 5280
      image_height_px: 3956
      min_interval_s: 1.0  # this and the blur limit the speed
      exposure_s: 0.001
      max_blur_px: 1.0
      # gimbal_pitch_deg: -65.0  # -90 is straight down

    overlap:
      side: 0.7
      front: 0.75

    vehicle:
      # kind: multirotor  # or vtol, fixed_wing, ground; each changes some of the defaults below
      motion: autopilot  # as the autopilot flies; or stop, paper
      speed_mps: 10.0
      # Set these where you have tuned the autopilot. The values shown are PX4's stock ones.
      # accel_mps2: 3.0
      # jerk_mps3: 4.0
      # acceptance_radius_m: 2.5
      # corner_gain: 0.5
      # max_speed_mps: 12.0
      # max_airspeed_mps: 15.0
      # climb_rate_mps: 3.0
      # descent_rate_mps: 1.5
      # land_rate_mps: 0.7
      # land_height_m: 10.0
      # turn_rate_dps: 45.0  # for `motion: paper`, which it implies unless motion is set
      endurance_s: 1800.0  # on a full battery; 0 for no limit
      # endurance_full_s: 600.0  # with a full tank
      reserve: 0.2  # the charge to land with
      swap_s: 120.0  # on the ground between two sorties
      max_mission_items: 500  # 0 for no limit
      autopilot: px4  # or ardupilot, dji
      # dji_model: mavic-3m  # dji needs one; docs/dji.md lists them
      # min_turn_radius_m: 4.0  # for a wing or a ground machine
      # width_m: 2.0  # these three are a ground machine's
      # edge_clearance_m: 0.5
      # reverses: false
      # run_in_m: 180.0  # these two are a wing's
      # runway_deg: 270.0

    airspace:
      holes: avoid  # or overfly; holes are never surveyed
      clearance_m: 2.0  # from holes and no-fly zones
      obstacle_clearance_m: 10.0  # sideways or above
      separation_m: 10.0  # planned, not collision avoidance; 0 for none
      vertical_separation_m: 5.0
      timing_margin_s: 60.0  # they keep apart with any UAV this far off its time
      ceiling_m: 120.0

    wind:
      speed_mps: 0.0
      from_deg: 0.0

    # terrain: {tolerance_m: 4.0}  # how much higher the work may be over hills

    # Any of these makes it a spraying job. The first four have no default.
    # spray:
    #   swath_m: 6.0
    #   rate_l_ha: 20.0
    #   tank_l: 40.0
    #   max_flow_l_min: 8.0
    #   buffer_m: 2.0  # stays dry inside the field's edge
    #   transit_m: 10.0
    #   turns: inside
    #   pad_radius_m: 10.0
    #   downwind_buffer_m: 30.0
    #   max_wind_mps: 4.5
    #   edge_pass: true
    #   flow_follows_speed: false
    #   rangefinder: false
    #   actuator: 1  # on PX4
    #   servo: 9  # on ArduPilot
    #   servo_off_us: 1000
    #   servo_full_us: 2000
    #   spot_margin_m: 0.5
    #   hover_l: 0.5  # for each spot, from a hover

    # These make it a spreading job, and replace the first four of `spray`.
    # spread: {swath_m: 6.0, rate_kg_ha: 100.0, hopper_kg: 40.0, max_flow_kg_min: 30.0}

    # rows: {spacing_m: 3.0, lanes: between}  # with row_file

    # A ground machine's tool. Its width has no default.
    # implement:
    #   width_m: 3.0
    #   headland_passes: 4
    #   headlands: last
    #   capacity_ha: 3.0
    #   harvests: false
    #   guidance: nav2
    #   servo_on_us: 2000

    # crew:
    #   batteries: 6
    #   chargers: 1
    #   charge_s: 3600.0
    #   range_m: 500.0
    #   stops_at_edges: false
    #   stops_at_points_only: false
    #   drive_mps: 5.0
    #   setup_s: 300.0
    #   day_s: 28800.0

    # record: {start: "07:30", product: Water, operator: Our crew, client: North farm}

    mission:
      auto_replan: true
      silence_s: 10.0  # a UAV that is not heard for this long raises a warning
      replan_on_silence: false  # a silent UAV may still be flying
      photo_feedback: false  # true counts ground as explored only where photos are reported

    # Without `uavs`, the fleet is whoever reports on fleet_state, at home where first seen.
    # uavs:
    #   uav1:
    #     home: {lat: 52.5197, lon: 5.6200}
    #   uav2:
    #     home: {lat: 52.5197, lon: 5.6205}
    #     speed_mps: 8.0  # any key of `vehicle`, for this UAV alone
    #     fix_topic: /uav2/global_position/global  # sensor_msgs/NavSatFix
    #     battery_topic: /uav2/battery  # sensor_msgs/BatteryState

    console:
      # port: 8642  # serves the console in the browser; the log gives its address
      allow_commands: false  # true lets it replan the mission

    frame_id: map
    # origin: {lat: 52.52, lon: 5.62}  # otherwise at the first home, field or UAV
    use_sim_time: false

    # The launch files have arguments for field_file, output_dir and state_file.
    # field_file: /home/me/farm.kml
    # field_feature: North field  # an index or a name; otherwise every polygon of the file
    # field_crs: EPSG:25832  # these three are for a file that leaves them open
    # field_axes: lat-lon
    # field_encoding: windows-1252
    # no_fly_file: /home/me/zones.kml
    # geofence_file: /home/me/fence.kml
    # obstacle_file: /home/me/wires.geojson
    # sensitive_file: /home/me/vines.geojson
    # site_file: /home/me/tracks.geojson
    # dem_file: /home/me/hills.tif
    # dem_crs: EPSG:25832
    # dem_unit: ft
    # prescription_file: /home/me/rates.zip
    # prescription_column: rate
    # prescription_unit: gal/ac
    # prescription_rates: 1=0, 2=15
    # prescription_default_rate: 10.0
    # prescription_percent: 100.0
    # spot_file: /home/me/weeds.geojson
    # row_file: /home/me/rows.geojson
    # output_dir: /home/me/missions
    # state_file: /home/me/mission.state.json
