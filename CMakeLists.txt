cmake_minimum_required(VERSION 3.20)
project(field_coverage)

set(CARGO_PROFILE release CACHE STRING "release, or dev for a quicker build")
set(CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/target" CACHE PATH "Where cargo builds")
set(nodes fleet_sim mavlink_bridge planner_node)

find_package(action_msgs REQUIRED)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" REQUIRED)

# The console's page is built with Node.js. All else builds without it.
set(CONSOLE AUTO CACHE STRING "ON, OFF, or AUTO to build the console if Node.js 20.19 or later is there")
set(has_console ${CONSOLE})
if(CONSOLE STREQUAL AUTO)
  execute_process(COMMAND node -p process.versions.node OUTPUT_VARIABLE node_version ERROR_QUIET)
  execute_process(COMMAND npm --version RESULT_VARIABLE npm_failure OUTPUT_QUIET ERROR_QUIET)
  if(npm_failure OR NOT "${node_version}" VERSION_GREATER_EQUAL 20.19)
    message(NOTICE "field_coverage is built without its console, which needs Node.js 20.19 or later, with npm")
    set(has_console OFF)
  endif()
endif()
set(features ros)
if(has_console)
  set(features ros,console)
endif()

file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS action/*.action msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES action_msgs std_msgs)

# The wheels' Python generator, unlike Jazzy's own, exports NumPy's headers. scripts/setup installs
# NumPy inside this folder, from where CMake refuses to export them.
get_target_property(headers ${PROJECT_NAME}__rosidl_generator_py INTERFACE_INCLUDE_DIRECTORIES)
if(headers)
  set_target_properties(${PROJECT_NAME}__rosidl_generator_py PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "$<BUILD_INTERFACE:${headers}>")
endif()

# r2r binds only installed interfaces, so ours are staged as a prefix. It caches its bindings by
# the prefixes' paths: naming this one after the interfaces' fields makes it notice an edit.
set(fields "")
foreach(interface IN LISTS interfaces)
  file(READ "${interface}" text)
  string(REGEX REPLACE " *#[^\n]*" "" text "${text}")
  string(APPEND fields "${interface}${text}")
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${interfaces})
string(MD5 digest "${fields}")
set(stage "${PROJECT_BINARY_DIR}/stage/${digest}")
list(JOIN interfaces "\n" index)
file(WRITE "${stage}/share/ament_index/resource_index/rosidl_interfaces/${PROJECT_NAME}" "${index}")
set(libraries generator_c typesupport_c typesupport_introspection_c)
list(TRANSFORM libraries PREPEND ${PROJECT_NAME}__rosidl_)
set_target_properties(${libraries} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${stage}/lib")

# An earlier install of this package must not be bound as well.
string(REPLACE ":" ";" prefixes "$ENV{AMENT_PREFIX_PATH}")
if(NOT EXISTS "${CMAKE_INSTALL_PREFIX}/share/rcl")
  list(REMOVE_ITEM prefixes "${CMAKE_INSTALL_PREFIX}")
endif()
list(JOIN prefixes ":" prefixes)

set(bound field_coverage diagnostic_msgs geometry_msgs nav_msgs rosgraph_msgs sensor_msgs service_msgs std_msgs
  visualization_msgs)
# Only the bridge's link `mavros` needs these.
find_package(mavros_msgs QUIET)
if(mavros_msgs_FOUND)
  list(APPEND bound geographic_msgs mavros_msgs)
endif()

# r2r refuses the name Kilted. Its code for Jazzy serves every later distribution that it knows.
string(REPLACE kilted jazzy r2r_distro "$ENV{ROS_DISTRO}")

# cargo as this build runs it. scripts/cargo calls it too, so clippy and the tests reuse its work.
file(CONFIGURE OUTPUT cargo.sh @ONLY CONTENT [[
unset CMAKE_PREFIX_PATH
export AMENT_PREFIX_PATH="@stage@:@prefixes@"
export CMAKE_INCLUDE_DIRS="@PROJECT_BINARY_DIR@/rosidl_generator_c:@PROJECT_BINARY_DIR@/rosidl_typesupport_introspection_c"
export IDL_PACKAGE_FILTER="@bound@"
export ROS_DISTRO="@r2r_distro@"
export LD_LIBRARY_PATH="@stage@/lib:$LD_LIBRARY_PATH"
export CARGO_TARGET_DIR="@CARGO_TARGET_DIR@"
exec "@CARGO@" "$@"
]])
add_custom_target(programs ALL
  COMMAND sh "${PROJECT_BINARY_DIR}/cargo.sh" build --quiet --locked --features ${features} --profile ${CARGO_PROFILE}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  VERBATIM)
add_dependencies(programs ${libraries})

string(REGEX REPLACE "^dev$" debug profile_folder ${CARGO_PROFILE})
set(built "${CARGO_TARGET_DIR}/${profile_folder}")
list(TRANSFORM nodes PREPEND "${built}/")
install(PROGRAMS ${nodes} DESTINATION lib/${PROJECT_NAME})
install(PROGRAMS "${built}/field-coverage" DESTINATION bin)
install(DIRECTORY config examples launch DESTINATION share/${PROJECT_NAME})
install(PROGRAMS scripts/demo_director.py DESTINATION lib/${PROJECT_NAME} RENAME demo_director)
install(PROGRAMS scripts/px4_fleet_state.py DESTINATION lib/${PROJECT_NAME} RENAME px4_fleet_state)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
