add_dependencies(${target} lotka_sundials)
