cmake_minimum_required(VERSION 3.20)
project(laminate LANGUAGES CXX)

find_package(grainspec 1.0 REQUIRED)
add_executable(laminate laminate.cpp)
target_link_libraries(laminate PRIVATE grainspec::grainspec)
