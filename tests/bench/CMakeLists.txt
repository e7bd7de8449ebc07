add_executable(bpf_bench bpf_bench.cpp)
target_link_libraries(bpf_bench PRIVATE test_support)
