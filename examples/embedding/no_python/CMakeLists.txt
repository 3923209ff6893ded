cmake_minimum_required(VERSION 3.21)
project(flows LANGUAGES C)

find_package(anyseries REQUIRED)
add_executable(flows flows.c river.c)
target_link_libraries(flows PRIVATE anyseries::anyseries)
