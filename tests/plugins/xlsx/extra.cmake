# CMake unpacks the workbooks.
target_compile_definitions(${target} PRIVATE CMAKE_PROGRAM="${CMAKE_COMMAND}")
