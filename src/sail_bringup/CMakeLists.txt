cmake_minimum_required(VERSION 3.20)
project(sail_bringup NONE)

find_package(ament_cmake REQUIRED)
ament_python_install_package(${PROJECT_NAME})
install(DIRECTORY scripts/ DESTINATION lib/${PROJECT_NAME} USE_SOURCE_PERMISSIONS)
install(PROGRAMS bin/sail DESTINATION bin)
install(DIRECTORY ../../launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)
ament_package()
