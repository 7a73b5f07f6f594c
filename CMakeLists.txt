# Corral as an ament package. `colcon build` has npm build it, and installs a copy that stands alone.
cmake_minimum_required(VERSION 3.16)
project(corral NONE)

find_package(ament_cmake REQUIRED)
find_program(NODE node)
find_program(NPM npm)
if(NOT NODE OR NOT NPM)
  message(FATAL_ERROR "Corral needs Node 20.20.2 or later, and npm. docs/deploying.md says where to get them.")
endif()

# A copy that npm installed is built already, and has no sources.
if(EXISTS "${PROJECT_SOURCE_DIR}/tsconfig.json")
  add_custom_target(compile ALL
    COMMAND test -d node_modules || "${NPM}" ci --ignore-scripts
    COMMAND "${NPM}" run --silent build
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    VERBATIM)
endif()

configure_file(config/launch/install.cmake.in install.cmake @ONLY)
install(SCRIPT "${PROJECT_BINARY_DIR}/install.cmake")

# `ros2 run` and the launch file look in lib/corral, and a shell in bin.
configure_file(config/launch/corral.in corral @ONLY)
install(PROGRAMS "${PROJECT_BINARY_DIR}/corral" DESTINATION lib/corral)
install(PROGRAMS "${PROJECT_BINARY_DIR}/corral" DESTINATION bin)
install(FILES config/launch/corral.launch.py DESTINATION share/corral/launch)
install(DIRECTORY config/examples DESTINATION share/corral)

ament_package()
