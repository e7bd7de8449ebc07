# mediatap_layer(FOLDER [libraries...]): a library of the sources under user/FOLDER, named after the
# folder's last part. Layers inside a folder come before the folder's own, which gets what is left.
#
# A layer's headers are reachable, as "FOLDER/file.hpp", only through a folder of its own. A layer
# that includes one which it does not link therefore fails to compile.
function(mediatap_layer folder)
  cmake_path(GET folder FILENAME name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/cli/(main\\.cpp$|left_out/)")
  get_property(taken DIRECTORY PROPERTY MEDIATAP_SOURCES)
  list(REMOVE_ITEM sources ${taken})
  set_property(DIRECTORY APPEND PROPERTY MEDIATAP_SOURCES ${sources})
  add_library(${name} STATIC ${sources})

  set(headers ${PROJECT_BINARY_DIR}/layers/${name})
  cmake_path(GET folder PARENT_PATH parent)
  file(MAKE_DIRECTORY ${headers}/${parent})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${folder} ${headers}/${folder} SYMBOLIC)
  target_include_directories(${name} PUBLIC ${headers} ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(${name} PUBLIC ${ARGN})
  mediatap_use_precompiled(${name} program_headers)
endfunction()
