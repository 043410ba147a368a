add_dependencies(${target} lotka_cli)
