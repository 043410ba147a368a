cmake_minimum_required(VERSION 3.25)
project(example_plugin CXX)

find_package(lotka REQUIRED)
lotka_add_plugin(example SOURCES example.cpp)
