# The part of the wheel that is not Python source. It lays the environment's prefix out as colcon
# would: compiled messages, node executables, launch files, configuration and the ament index.
cmake_minimum_required(VERSION 3.20)
project(sail_wheel C CXX)

find_package(Python3 REQUIRED COMPONENTS Interpreter)

# The ROS build tools are in the build environment's prefix, which pip keeps apart from Python's.
execute_process(
  COMMAND ${Python3_EXECUTABLE} -c
          "import ament_package, pathlib; print(pathlib.Path(ament_package.__file__).parents[4])"
  OUTPUT_VARIABLE ros_prefix OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
list(PREPEND CMAKE_PREFIX_PATH ${ros_prefix})
set(ENV{AMENT_PREFIX_PATH} ${ros_prefix})

get_filename_component(root ${CMAKE_CURRENT_SOURCE_DIR} DIRECTORY)
set(BUILD_TESTING OFF CACHE BOOL "")
set(PYTHON_INSTALL_DIR lib/python${Python3_VERSION_MAJOR}.${Python3_VERSION_MINOR}/site-packages
    CACHE INTERNAL "")
add_subdirectory(${root}/src/sail_msgs sail_msgs)

file(GLOB packages RELATIVE ${root}/src ${root}/src/sail_*)
list(REMOVE_ITEM packages sail_msgs)
foreach(package ${packages})
  file(WRITE ${CMAKE_BINARY_DIR}/index/${package} "")
  install(FILES ${CMAKE_BINARY_DIR}/index/${package}
          DESTINATION share/ament_index/resource_index/packages)
  install(FILES ${root}/src/${package}/package.xml DESTINATION share/${package})
  if(EXISTS ${root}/src/${package}/scripts)
    install(DIRECTORY ${root}/src/${package}/scripts/ DESTINATION lib/${package}
            USE_SOURCE_PERMISSIONS)
  endif()
endforeach()
install(DIRECTORY ${root}/config DESTINATION share/sail_core)
install(DIRECTORY ${root}/launch DESTINATION share/sail_bringup PATTERN __pycache__ EXCLUDE)
