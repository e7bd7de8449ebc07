find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
# Debian's interpreter is the one that has Debian's pytest.
find_program(PYTHON python3 HINTS /usr/bin REQUIRED)

# The tests' time goes into compiling them, not into running them.
mediatap_precompiled_headers(test_headers <gmock/gmock.h> <gtest/gtest.h>)
target_link_libraries(test_headers PUBLIC GTest::gmock)
target_compile_options(test_headers PRIVATE -O0)

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC pipeline simulate GTest::gmock rapidcheck)
target_compile_options(test_support PUBLIC -O0)
mediatap_use_precompiled(test_support test_headers)

# One program for each folder that has unit tests. It links the layer of that name.
add_custom_target(unit_tests)
file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
list(TRANSFORM unit_sources REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
foreach(folder ${folders})
  set(sources ${unit_sources})
  list(FILTER sources INCLUDE REGEX "^${folder}/")
  add_executable(${folder}_tests ${sources})
  target_link_libraries(${folder}_tests PRIVATE test_support $<TARGET_NAME_IF_EXISTS:${folder}>
                                                GTest::gmock_main)
  mediatap_use_precompiled(${folder}_tests test_headers)
  add_dependencies(unit_tests ${folder}_tests)
  if(NOT folder STREQUAL analysis)
    add_test(NAME unit/${folder} COMMAND ${folder}_tests --gtest_brief=1)
  endif()
endforeach()
# Under the sanitizers these take longer than all others together, so they run in parts.
foreach(part RANGE 3)
  add_test(NAME unit/analysis-${part} COMMAND analysis_tests --gtest_brief=1)
  set_tests_properties(unit/analysis-${part} PROPERTIES COST 100
                       ENVIRONMENT "GTEST_TOTAL_SHARDS=4;GTEST_SHARD_INDEX=${part}")
endforeach()

# The program with every optional part left out, from the full one's objects. The linker finds a
# part's functions in left_out/ first, and so takes neither the part nor its library.
file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/user/cli/left_out/*.cpp)
add_executable(mediatap_small ${PROJECT_SOURCE_DIR}/user/cli/main.cpp ${sources})
target_link_libraries(mediatap_small PRIVATE cli)
target_link_options(mediatap_small PRIVATE LINKER:--as-needed)
mediatap_use_precompiled(mediatap_small program_headers)

file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
foreach(script ${scripts})
  string(REGEX REPLACE "test_|\\.py$" "" name ${script})
  # CTest's timeout does not say where a test hangs, so Python prints its stack before that.
  add_test(NAME ${name} COMMAND ${PYTHON} -B -m pytest -q -rs -p no:cacheprovider
                                -o faulthandler_timeout=600 ${script}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 1500
                       ENVIRONMENT MEDIATAP_BUILD=${PROJECT_BINARY_DIR})
endforeach()

add_test(NAME kernel-6.1 COMMAND ${PROJECT_SOURCE_DIR}/scripts/test-kernel ${PROJECT_BINARY_DIR})
add_test(NAME kernel-without-btf
         COMMAND ${PROJECT_SOURCE_DIR}/scripts/test-kernel ${PROJECT_BINARY_DIR} uml)
set_tests_properties(kernel-6.1 kernel-without-btf PROPERTIES SKIP_RETURN_CODE 77)

# scripts/test has four slots. A test that keeps a processor busy takes two. Tests on live links
# mostly wait, so they take one, but they start only after the busy ones.
get_property(busy DIRECTORY PROPERTY TESTS)
set(live ${busy})
list(FILTER live INCLUDE REGEX "^(lab|service)/|^views/(capture|now|top)$")
list(REMOVE_ITEM busy ${live})
set_tests_properties(${busy} lab/kept_packets lab/office lab/streaming service/fleet
                     PROPERTIES PROCESSORS 2)
set_tests_properties(${live} PROPERTIES DEPENDS "${busy}")
# These encode video in real time, or configure the build again.
set_tests_properties(lab/browsers lab/real_encoders service/package PROPERTIES RUN_SERIAL ON)
# The longest start first, so that none is left to run alone at the end.
set_tests_properties(kernel-6.1 unit/datapath lab/congestion lab/gateway lab/links lab/office lab/sip
                     service/fleet views/call_page views/site PROPERTIES COST 100)

list(FILTER busy INCLUDE REGEX "^(unit|cli)/|^views/(inspect|wireshark)$")
list(REMOVE_ITEM busy cli/real_captures)
set_tests_properties(${busy} PROPERTIES LABELS quick)

add_subdirectory(bench)
add_subdirectory(fuzz)
