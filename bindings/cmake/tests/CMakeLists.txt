# A project that uses Q: from the directory Q_SOURCE if that is given, or else as a package.
cmake_minimum_required(VERSION 3.20)
project(Consumer LANGUAGES C CXX)
set(CMAKE_CXX_STANDARD 17)

if(Q_SOURCE)
  add_subdirectory("${Q_SOURCE}" q)
else()
  find_package(Q 0.1 REQUIRED)
endif()

add_executable(uses_shared consumer.cpp)
target_link_libraries(uses_shared PRIVATE Q::q)
add_executable(uses_static consumer.c)
target_link_libraries(uses_static PRIVATE Q::static)
