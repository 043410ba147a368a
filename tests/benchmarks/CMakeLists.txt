# Each *_bench.cpp becomes a program, built as a user would build hand-written code for speed.
# NAME_bench.cmake beside it may add to ${target}.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/benchmarks)

file(GLOB benchmarks CONFIGURE_DEPENDS *_bench.cpp)
foreach(source IN LISTS benchmarks)
  cmake_path(GET source STEM target)
  add_executable(${target} ${source})
  target_compile_options(${target} PRIVATE -O3 -march=native -ffp-contract=fast)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/framework)
  target_link_libraries(${target} PRIVATE lotka::lotka fmt::fmt Boost::headers Eigen3::Eigen)
  include(${CMAKE_CURRENT_SOURCE_DIR}/${target}.cmake OPTIONAL)
endforeach()
