add_dependencies(${target} lotka_cli lotka_lua sample_plugin)
