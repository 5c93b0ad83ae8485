# Builds libq with Cargo, and installs it with its headers, a pkg-config file and a CMake package.
cmake_minimum_required(VERSION 3.20)

cmake_path(GET CMAKE_CURRENT_LIST_DIR PARENT_PATH workspace)
file(STRINGS "${workspace}/Cargo.toml" version_line REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(Q VERSION ${version} DESCRIPTION "The Q language engine" LANGUAGES NONE)

if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  message(FATAL_ERROR "libq can be packaged only for Linux, not ${CMAKE_SYSTEM_NAME}")
endif()
if(CMAKE_CROSSCOMPILING AND "$ENV{CARGO_BUILD_TARGET}" STREQUAL "")
  message(FATAL_ERROR "To cross-compile libq, set CARGO_BUILD_TARGET to Rust's name for the target")
endif()

find_program(Q_CARGO cargo HINTS ENV CARGO_HOME "$ENV{HOME}/.cargo" PATH_SUFFIXES bin REQUIRED)

option(Q_JIT "Compile hot scripts to machine code" ON)
if(NOT Q_JIT)
  set(features --no-default-features)
endif()

set(soname libq.so.1)
# What Rust's standard library needs from a program that links it statically.
set(system_libraries -lpthread -ldl -lm -lrt -lutil)

set(target_dir "$ENV{CARGO_TARGET_DIR}")
if(target_dir STREQUAL "")
  set(target_dir "${PROJECT_BINARY_DIR}/cargo")
endif()
cmake_path(ABSOLUTE_PATH target_dir BASE_DIRECTORY "$ENV{PWD}")

string(TOLOWER "${CMAKE_BUILD_TYPE}" build_type)
set(rustc_flags -C link-arg=-Wl,-soname,${soname})
if(build_type STREQUAL "debug")
  set(profile dev)
  cmake_path(APPEND target_dir $ENV{CARGO_BUILD_TARGET} debug OUTPUT_VARIABLE built)
else()
  set(profile release)
  cmake_path(APPEND target_dir $ENV{CARGO_BUILD_TARGET} release OUTPUT_VARIABLE built)
  list(APPEND rustc_flags -C strip=symbols)
  # Packed relocations save 400 KB, where the C library can read them.
  execute_process(COMMAND getconf GNU_LIBC_VERSION OUTPUT_VARIABLE libc ERROR_QUIET)
  if(NOT CMAKE_CROSSCOMPILING AND libc MATCHES "glibc ([0-9.]+)"
     AND CMAKE_MATCH_1 VERSION_GREATER_EQUAL 2.36)
    list(APPEND rustc_flags -C link-arg=-Wl,-z,pack-relative-relocs)
  endif()
endif()

# A custom target always runs, so it is Cargo that decides what is stale.
set(lib "${PROJECT_BINARY_DIR}/lib")
add_custom_target(q_library ALL
  COMMAND "${Q_CARGO}" rustc -p q-ffi --lib --crate-type cdylib,staticlib --locked ${features}
          --profile ${profile} --target-dir "${target_dir}" -- ${rustc_flags}
  COMMAND "${CMAKE_COMMAND}" -E make_directory "${lib}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}/libq.so" "${lib}/${soname}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}/libq.a" "${lib}/libq.a"
  COMMAND "${CMAKE_COMMAND}" -E create_symlink ${soname} "${lib}/libq.so"
  BYPRODUCTS "${lib}/${soname}" "${lib}/libq.a" "${lib}/libq.so"
  WORKING_DIRECTORY "${workspace}"
  COMMENT "Building libq with Cargo (${profile})"
  USES_TERMINAL VERBATIM)

configure_file(cmake/QTargets.cmake.in QTargets.cmake @ONLY)
include("${PROJECT_BINARY_DIR}/QTargets.cmake")
q_import_targets("${lib}" "${workspace}/q-ffi/include;${PROJECT_SOURCE_DIR}/cpp" GLOBAL)
add_dependencies(Q::q q_library)
add_dependencies(Q::static q_library)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(QConfigVersion.cmake
  COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
list(JOIN system_libraries " " private_libraries)
configure_file(cmake/libq.pc.in libq.pc @ONLY)

install(PROGRAMS "${lib}/${soname}" DESTINATION lib COMPONENT QRuntime)
install(FILES "${lib}/libq.so" "${lib}/libq.a" DESTINATION lib COMPONENT QDevelopment)
install(FILES "${workspace}/q-ffi/include/q.h" cpp/q.hpp DESTINATION include COMPONENT QDevelopment)
install(DIRECTORY cpp/q DESTINATION include COMPONENT QDevelopment)
install(FILES "${PROJECT_BINARY_DIR}/libq.pc" DESTINATION lib/pkgconfig COMPONENT QDevelopment)
install(FILES cmake/QConfig.cmake
              "${PROJECT_BINARY_DIR}/QConfigVersion.cmake" "${PROJECT_BINARY_DIR}/QTargets.cmake"
        DESTINATION lib/cmake/Q COMPONENT QDevelopment)
