# Each test plugin gets a folder of its own, where only LOTKA_PLUGIN_PATH finds it.
foreach(plugin_source surface/sample_plugin.cpp host/future_plugin.cpp)
  cmake_path(GET plugin_source STEM plugin_target)
  string(REPLACE _plugin "" plugin_name ${plugin_target})
  add_library(${plugin_target} MODULE ${plugin_source})
  target_link_libraries(${plugin_target} PRIVATE lotka::lotka)
  set_target_properties(${plugin_target} PROPERTIES PREFIX "" OUTPUT_NAME ${plugin_name}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/${plugin_name}-plugin)
  add_dependencies(${target} ${plugin_target})
endforeach()

add_custom_command(TARGET sample_plugin POST_BUILD VERBATIM
  COMMAND lotka_write_manifest $<TARGET_FILE:sample_plugin>
          $<TARGET_FILE_DIR:sample_plugin>/sample.manifest)
add_dependencies(${target} lotka_cli)
