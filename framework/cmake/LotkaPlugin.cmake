# lotka_add_plugin(NAME SOURCES file... [LIBRARIES library...])
# Builds the target lotka_NAME, a plugin that sees only the installed headers.
function(lotka_add_plugin name)
  cmake_parse_arguments(PARSE_ARGV 1 plugin "" "" "SOURCES;LIBRARIES")
  add_library(lotka_${name} MODULE ${plugin_SOURCES})
  target_link_libraries(lotka_${name} PRIVATE lotka::lotka ${plugin_LIBRARIES})
  set_target_properties(lotka_${name} PROPERTIES
    PREFIX "" OUTPUT_NAME ${name} CXX_VISIBILITY_PRESET hidden
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/lotka/plugins)
endfunction()

# lotka_missing_plugin(NAME PACKAGES "debian-package..." PROVIDES kind:name...)
# Leaves a plugin out with a notice; using one of its names then says what to install.
function(lotka_missing_plugin name)
  cmake_parse_arguments(PARSE_ARGV 1 plugin "" "PACKAGES" "PROVIDES")
  message(NOTICE "The ${name} plugin is left out: install ${plugin_PACKAGES} to build it.")
endfunction()
