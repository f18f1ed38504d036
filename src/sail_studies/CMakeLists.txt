cmake_minimum_required(VERSION 3.20)
project(sail_studies NONE)

include(../sail_core/cmake/python_package.cmake)
ament_package()
