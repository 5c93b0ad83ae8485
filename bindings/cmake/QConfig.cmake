# For find_package(Q). Paths are relative to this file, so the prefix may be moved.
if(NOT TARGET Q::q)
  include("${CMAKE_CURRENT_LIST_DIR}/QTargets.cmake")
  get_filename_component(_q_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
  q_import_targets("${_q_prefix}/lib" "${_q_prefix}/include")
  unset(_q_prefix)
endif()
