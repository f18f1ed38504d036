cmake_minimum_required(VERSION 3.20)
project(sail_bringup NONE)

include(../sail_core/cmake/python_package.cmake)
install(PROGRAMS bin/sail DESTINATION bin)
install(DIRECTORY ../../launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)
ament_package()
