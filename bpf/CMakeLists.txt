find_program(BPF_CLANG NAMES clang clang-14 REQUIRED)
file(GLOB ubuntus_tools /usr/lib/linux-tools/*)
find_program(BPFTOOL bpftool HINTS ${ubuntus_tools} PATHS /usr/sbin REQUIRED)

# Linux 6.1's verifier refuses a loop whose end falls through into its start, and that is how
# LLVM likes to lay loops out.
set(BPF_PLAIN_LOOPS -mllvm -disable-block-placement)

# mediatap_bpf_skeleton(NAME SOURCE [flags...]): the target NAME_skeleton, which provides
# "NAME.skel.h" with the compiled programs inside it.
function(mediatap_bpf_skeleton name source)
  set(folder ${PROJECT_BINARY_DIR}/generated)
  set(object ${folder}/${name}.bpf.o)
  set(header ${folder}/${name}.skel.h)
  file(MAKE_DIRECTORY ${folder})
  add_custom_command(
    OUTPUT ${header}
    BYPRODUCTS ${object}
    COMMAND ${BPF_CLANG} -target bpf -mcpu=v3 -O2 -g -fno-strict-aliasing ${BPF_PLAIN_LOOPS}
            -Wall -Wextra -Wshadow ${ARGN}
            $<$<BOOL:${MEDIATAP_WERROR}>:-Werror> -ffile-prefix-map=${PROJECT_SOURCE_DIR}=.
            -I${PROJECT_SOURCE_DIR}/include -I${PROJECT_SOURCE_DIR}/bpf
            -idirafter /usr/include/${CMAKE_LIBRARY_ARCHITECTURE}
            -MD -MF ${object}.d -MT ${header} -c ${source} -o ${object}.full
    # Linking keeps the BTF and drops the DWARF.
    COMMAND ${BPFTOOL} gen object ${object} ${object}.full
    COMMAND ${BPFTOOL} gen skeleton ${object} name ${name}_bpf > ${header}
    DEPENDS ${source}
    DEPFILE ${object}.d
    COMMAND_EXPAND_LISTS VERBATIM)
  add_custom_target(${name}_bpf DEPENDS ${header})
  add_library(${name}_skeleton INTERFACE)
  add_dependencies(${name}_skeleton ${name}_bpf)
  target_include_directories(${name}_skeleton SYSTEM INTERFACE ${folder})
  target_link_libraries(${name}_skeleton INTERFACE PkgConfig::libbpf)
endfunction()

mediatap_bpf_skeleton(mediatap ${CMAKE_CURRENT_SOURCE_DIR}/mediatap.bpf.c)
mediatap_bpf_skeleton(mediatap_aligned ${CMAKE_CURRENT_SOURCE_DIR}/mediatap.bpf.c -DSTRICT_ALIGNMENT)
add_dependencies(mediatap_skeleton mediatap_aligned_bpf)
