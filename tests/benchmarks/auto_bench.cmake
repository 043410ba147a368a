target_compile_definitions(${target} PRIVATE LOTKA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
