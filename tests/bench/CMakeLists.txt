mediatap_bpf_skeleton(reference ${CMAKE_CURRENT_SOURCE_DIR}/reference.bpf.c)

add_executable(bpf_bench bpf_bench.cpp)
target_link_libraries(bpf_bench PRIVATE test_support reference_skeleton)
mediatap_use_precompiled(bpf_bench test_headers)

add_executable(pcap_loop pcap_loop.cpp)
target_link_libraries(pcap_loop PRIVATE PkgConfig::libpcap)

add_executable(flood flood.cpp)
target_link_libraries(flood PRIVATE events)
