find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
# Debian's interpreter is the one that has Debian's pytest.
find_program(PYTHON python3 HINTS /usr/bin REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC cli GTest::gmock rapidcheck)
# The tests' time goes into compiling them, not into running them.
target_compile_options(test_support PUBLIC -O0)

add_custom_target(unit_tests)
foreach(folder analysis capture datapath output simulate)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  add_executable(${folder}_tests ${sources})
  target_link_libraries(${folder}_tests PRIVATE test_support GTest::gmock_main)
  add_dependencies(unit_tests ${folder}_tests)
  add_test(NAME unit/${folder} COMMAND ${folder}_tests --gtest_brief=1)
endforeach()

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

# Tests on live links mostly wait, so they run side by side, but only after those that keep the
# processor busy. A few need the machine to themselves.
get_property(busy DIRECTORY PROPERTY TESTS)
set(live ${busy})
list(FILTER live INCLUDE REGEX "^(lab|service)/|^views/(capture|top)$")
list(REMOVE_ITEM busy ${live})
set_tests_properties(${live} PROPERTIES DEPENDS "${busy}")
set_tests_properties(lab/browsers lab/real_encoders lab/gateway lab/links service/package
                     PROPERTIES RUN_SERIAL ON)

list(FILTER busy INCLUDE REGEX "^(unit|cli)/|^views/(inspect|wireshark)$")
list(REMOVE_ITEM busy cli/real_captures)
set_tests_properties(${busy} PROPERTIES LABELS quick)

add_subdirectory(bench)
add_subdirectory(fuzz)
