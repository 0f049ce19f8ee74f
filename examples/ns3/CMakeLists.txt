# cmake -S . -B build -Dpropcore_DIR=$(propcore config --cmake-dir) && cmake --build build
cmake_minimum_required(VERSION 3.16)
project(propcore_ns3 CXX)

find_package(propcore 0.1 REQUIRED)
find_package(ns3 REQUIRED)

# Objects and not an archive, or the linker would drop a model that is only named in a string.
add_library(propcore_ns3 OBJECT propcore-propagation-loss-model.cc)
target_compile_features(propcore_ns3 PUBLIC cxx_std_17)
target_include_directories(propcore_ns3 PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(propcore_ns3 PUBLIC propcore::propcore ns3::libpropagation)

add_executable(walk-away walk-away.cc)
target_link_libraries(walk-away PRIVATE propcore_ns3 ns3::libwifi)
