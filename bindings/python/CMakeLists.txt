# The native files of the wheel. pip runs this, by way of scikit-build-core.
cmake_minimum_required(VERSION 3.21)
project(QPython LANGUAGES C)

add_subdirectory(.. q)

add_library(sigint MODULE sigint.c)
target_compile_features(sigint PRIVATE c_std_11)
target_compile_options(sigint PRIVATE -Wall -Wextra)

install(IMPORTED_RUNTIME_ARTIFACTS Q::q LIBRARY DESTINATION q_lang COMPONENT QPython)
install(TARGETS sigint LIBRARY DESTINATION q_lang COMPONENT QPython)
