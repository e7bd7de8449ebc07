# Nearly all the lines that the compiler reads are the libraries' headers, so they are parsed once.
# -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON turns that off, as tools that cannot read GCC's need.
option(CMAKE_DISABLE_PRECOMPILE_HEADERS "Parse the libraries' headers again for each file" OFF)
# These builds give each layer flags of its own, and a precompiled header fits only one set.
if(MEDIATAP_FUZZ OR MEDIATAP_PROFILE)
  set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
endif()

# With its heap on huge pages, the compiler takes up to a quarter less time.
if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER env GLIBC_TUNABLES=glibc.malloc.hugetlb=1)
endif()

# mediatap_precompiled_headers(NAME headers...): the headers that most files use, and those given.
# None of them is the project's own, so that a layer still sees only the layers that it links.
function(mediatap_precompiled_headers name)
  set(source ${PROJECT_BINARY_DIR}/generated/${name}.cpp)
  file(CONFIGURE OUTPUT ${source} CONTENT "")
  add_library(${name} OBJECT ${source})
  target_link_libraries(${name} PUBLIC Boost::headers fmt::fmt spdlog::spdlog)
  target_precompile_headers(${name} PRIVATE
    <algorithm> <array> <atomic> <bit> <bitset> <charconv> <chrono> <cmath> <condition_variable>
    <deque> <filesystem> <fstream> <functional> <list> <map> <memory> <mutex> <optional> <random>
    <set> <span> <sstream> <string> <thread> <variant> <vector>
    <boost/container/small_vector.hpp> <boost/container/static_vector.hpp>
    <boost/unordered/unordered_flat_map.hpp>
    <fmt/chrono.h> <fmt/format.h> <fmt/ranges.h> <spdlog/spdlog.h> ${ARGN})
endfunction()

# mediatap_use_precompiled(TARGET NAME). GCC refuses the headers unless the target defines the same
# macros, and so it gets those of NAME.
function(mediatap_use_precompiled target name)
  if(NOT CMAKE_DISABLE_PRECOMPILE_HEADERS)
    target_compile_definitions(${target} PRIVATE $<TARGET_PROPERTY:${name},COMPILE_DEFINITIONS>)
    target_precompile_headers(${target} REUSE_FROM ${name})
  endif()
endfunction()
