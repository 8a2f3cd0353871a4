# A project of its own. Copy this folder, and build it against the installed tryst.
cmake_minimum_required(VERSION 3.25)
project(chandy_misra LANGUAGES CXX)

find_package(tryst REQUIRED COMPONENTS simulator)
add_executable(chandy_misra chandy_misra.cpp)
target_link_libraries(chandy_misra PRIVATE tryst::simulator)
