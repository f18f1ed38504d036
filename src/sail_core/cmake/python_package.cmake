# What colcon does with each Python package: install it, its entry points (setup.cfg) and its node
# programs, and add its tests.
find_package(ament_cmake REQUIRED)
set(source ${CMAKE_CURRENT_SOURCE_DIR})
if(EXISTS ${source}/setup.cfg)
  set(entry_points SETUP_CFG ${source}/setup.cfg)
endif()
ament_python_install_package(${PROJECT_NAME} PACKAGE_DIR ${source}/${PROJECT_NAME} ${entry_points})
if(EXISTS ${source}/scripts)
  install(DIRECTORY scripts/ DESTINATION lib/${PROJECT_NAME} USE_SOURCE_PERMISSIONS)
endif()

if(BUILD_TESTING)
  set(results ${AMENT_TEST_RESULTS_DIR}/${PROJECT_NAME}/pytest.xunit.xml)
  get_executable_path(python Python3::Interpreter BUILD)
  ament_add_test(pytest
    COMMAND ${CMAKE_CURRENT_LIST_DIR}/in-workspace ${CMAKE_INSTALL_PREFIX}
            ${python} -m pytest ${source}/test --junit-xml=${results}
            -o cache_dir=${CMAKE_CURRENT_BINARY_DIR}/pytest_cache
    RESULT_FILE ${results}
    WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}
    TIMEOUT 3600)
endif()
