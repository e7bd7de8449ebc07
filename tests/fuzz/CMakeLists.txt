# With MEDIATAP_FUZZ these are libFuzzer programs. Otherwise they are only compiled, so that they
# keep up with the code and the linters see them.
file(GLOB sources CONFIGURE_DEPENDS *_fuzz.cpp)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  if(MEDIATAP_FUZZ)
    add_executable(${name} ${source})
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${name} OBJECT ${source})
  endif()
  target_link_libraries(${name} PRIVATE cli)
  mediatap_use_precompiled(${name} program_headers)
endforeach()
