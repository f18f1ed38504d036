cmake_minimum_required(VERSION 3.20)
project(sail_core NONE)

include(../sail_core/cmake/python_package.cmake)
install(DIRECTORY ../../config DESTINATION share/${PROJECT_NAME})
ament_package()
