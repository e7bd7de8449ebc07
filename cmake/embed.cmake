# mediatap_embed_text(TARGET HEADER CONSTANT TEXT): lets the target include "HEADER.embedded.hpp",
# in which mediatap::embedded::CONSTANT holds the text.
function(mediatap_embed_text target header constant text)
  set(folder ${PROJECT_BINARY_DIR}/generated)
  file(CONFIGURE OUTPUT ${folder}/${header}.embedded.hpp @ONLY CONTENT [[
#pragma once
#include <string_view>
namespace mediatap::embedded {
using namespace std::string_view_literals;
inline constexpr auto @constant@ = R"embedded(@text@)embedded"sv;
}
]])
  target_include_directories(${target} SYSTEM PRIVATE ${folder})
endfunction()

# mediatap_embed(TARGET HEADER CONSTANT FILE): the same for the text of a file.
function(mediatap_embed target header constant file)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(READ ${file} text)
  mediatap_embed_text(${target} ${header} ${constant} "${text}")
endfunction()

# mediatap_embed_folder(TARGET HEADER CONSTANT FOLDER): the same for the folder's .txt files.
# CONSTANT is an array of pairs: a file's name without its ending, and its text.
function(mediatap_embed_folder target header constant source)
  file(GLOB files CONFIGURE_DEPENDS ${source}/*.txt)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  set(pairs "")
  foreach(file ${files})
    cmake_path(GET file STEM name)
    file(READ ${file} text)
    string(APPEND pairs "std::pair(\"${name}\"sv, R\"embedded(${text})embedded\"sv),")
  endforeach()
  set(folder ${PROJECT_BINARY_DIR}/generated)
  file(CONFIGURE OUTPUT ${folder}/${header}.embedded.hpp @ONLY CONTENT [[
#pragma once
#include <array>
#include <string_view>
#include <utility>
namespace mediatap::embedded {
using namespace std::string_view_literals;
inline constexpr std::array @constant@{@pairs@};
}
]])
  target_include_directories(${target} SYSTEM PRIVATE ${folder})
endfunction()

# mediatap_embed_script(TARGET HEADER CONSTANT MODULE): the same for a JavaScript module, bundled
# with all that it imports into one plain script, since a report is a single file.
function(mediatap_embed_script target header constant module)
  find_program(ESBUILD esbuild REQUIRED)
  file(GLOB_RECURSE modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/user/*.js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${modules})
  # The bundle names its modules relative to the working folder, so it is the same in every build.
  execute_process(COMMAND ${ESBUILD} ${module} --bundle --format=iife --charset=utf8
                          --log-level=warning
                  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                  OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  mediatap_embed_text(${target} ${header} ${constant} "${text}")
endfunction()
