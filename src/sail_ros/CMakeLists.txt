cmake_minimum_required(VERSION 3.20)
project(sail_ros NONE)

include(../../packaging/python_package.cmake)
ament_package()
