pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
find_package(nlohmann_json REQUIRED)
target_link_libraries(${target} PRIVATE PkgConfig::httplib nlohmann_json::nlohmann_json)
