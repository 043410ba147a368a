# Gives the target lotka::lotka and the function lotka_add_plugin.
include(${CMAKE_CURRENT_LIST_DIR}/lotkaTargets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/LotkaPlugin.cmake)
