cmake_minimum_required(VERSION 3.25)
project(mediatap VERSION 0.2.0 LANGUAGES C CXX)

option(MEDIATAP_WERROR "Treat warnings as errors" OFF)
option(MEDIATAP_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(MEDIATAP_FUZZ "Build the libFuzzer targets; needs clang" OFF)
option(BUILD_TESTING "Build the tests and benchmarks" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Designated initializers leave out fields on purpose.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers
                    $<$<BOOL:${MEDIATAP_WERROR}>:-Werror>)
# Keeps the compiler from merging the keys' words again; see key_copy() in the datapath.
add_compile_options(-fno-tree-slp-vectorize)
if(MEDIATAP_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

if(MEDIATAP_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link -g1)
endif()

include(GNUInstallDirs)
include(cmake/embed.cmake)
include(cmake/layer.cmake)
include(cmake/tuning.cmake)
include(cmake/precompile.cmake)

find_package(Boost 1.81 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(PkgConfig REQUIRED)
find_package(simdjson REQUIRED)
find_package(spdlog REQUIRED)
find_package(SQLite3 3.35 REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(libbpf REQUIRED IMPORTED_TARGET libbpf>=1.1)
pkg_check_modules(libmnl REQUIRED IMPORTED_TARGET libmnl)
pkg_check_modules(libpcap REQUIRED IMPORTED_TARGET libpcap)
pkg_check_modules(libutf8proc REQUIRED IMPORTED_TARGET libutf8proc)
pkg_check_modules(libxxhash REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(libzstd REQUIRED IMPORTED_TARGET libzstd)
pkg_check_modules(rapidjson REQUIRED IMPORTED_TARGET RapidJSON)

find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED)

include(cmake/parts.cmake)
mediatap_precompiled_headers(program_headers)

add_subdirectory(bpf)
add_subdirectory(user)
add_subdirectory(packaging)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
