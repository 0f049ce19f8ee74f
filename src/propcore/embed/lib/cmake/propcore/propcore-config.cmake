# find_package(propcore) gives the target propcore::propcore.
get_filename_component(_propcore_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." REALPATH)

if(NOT EXISTS "${_propcore_prefix}/lib/libpropcore.so")
  set(propcore_FOUND FALSE)
  set(propcore_NOT_FOUND_MESSAGE "There is no ${_propcore_prefix}/lib/libpropcore.so.")
elseif(NOT TARGET propcore::propcore)
  add_library(propcore::propcore SHARED IMPORTED)
  # The library must stay in its Python installation, so an installed program keeps the run path.
  set_target_properties(propcore::propcore PROPERTIES
    IMPORTED_LOCATION "${_propcore_prefix}/lib/libpropcore.so"
    IMPORTED_SONAME libpropcore.so
    INTERFACE_INCLUDE_DIRECTORIES "${_propcore_prefix}/include"
    INTERFACE_LINK_OPTIONS "LINKER:-rpath,${_propcore_prefix}/lib")
endif()
unset(_propcore_prefix)
