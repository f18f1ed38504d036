cmake_minimum_required(VERSION 3.20)
project(sail_core NONE)

find_package(ament_cmake REQUIRED)
ament_python_install_package(${PROJECT_NAME})
install(DIRECTORY ../../config DESTINATION share/${PROJECT_NAME})
ament_package()
