# Each NAME_fuzzer.cpp becomes a libFuzzer program in fuzz/. README.md tells how to run them.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzz)
add_custom_target(fuzzers)

file(GLOB fuzzer_sources CONFIGURE_DEPENDS *_fuzzer.cpp)
foreach(source IN LISTS fuzzer_sources)
  cmake_path(GET source STEM target)
  add_executable(${target} ${source})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/framework)
  target_link_libraries(${target} PRIVATE lotka::lotka fmt::fmt)
  target_link_options(${target} PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers ${target})
endforeach()

if(TARGET xpp_fuzzer)
  file(GLOB xpp_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/plugins/xpp/*.cpp)
  target_sources(xpp_fuzzer PRIVATE ${xpp_sources})
  target_include_directories(xpp_fuzzer PRIVATE ${PROJECT_SOURCE_DIR}/plugins/xpp)
endif()
