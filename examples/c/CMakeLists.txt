# cmake -S . -B build -Dpropcore_DIR=$(propcore config --cmake-dir) && cmake --build build
cmake_minimum_required(VERSION 3.16)
project(links C)

find_package(propcore 0.1 REQUIRED)

add_executable(links links.c)
target_link_libraries(links PRIVATE propcore::propcore)
