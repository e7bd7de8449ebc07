# mediatap_embed(TARGET HEADER CONSTANT FILE): lets the target include "HEADER.embedded.hpp", in
# which mediatap::embedded::CONSTANT holds the text of the file.
function(mediatap_embed target header constant file)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  file(READ ${file} text)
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
