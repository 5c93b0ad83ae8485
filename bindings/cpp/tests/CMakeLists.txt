# The tests and the example of q.hpp, built against an installed Q.
cmake_minimum_required(VERSION 3.20)
project(QCppTests LANGUAGES CXX)

find_package(Q REQUIRED)
find_package(Threads REQUIRED)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
# Warnings in a system header would be hidden.
set(CMAKE_NO_SYSTEM_FROM_IMPORTED ON)
add_compile_options(-Wall -Wextra -Werror -pedantic)
link_libraries(Q::q Threads::Threads)

add_executable(tests main.cpp callbacks.cpp engine.cpp mistakes.cpp tasks.cpp values.cpp)
add_executable(checkout ../examples/checkout.cpp)
