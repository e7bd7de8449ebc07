# Optimisation across files, guided by a profile. scripts/tune runs the two steps.
set(MEDIATAP_PROFILE "" CACHE STRING "With GCC: generate or use")

# mediatap_tune(PROGRAM layers...): the layers through which each packet or event goes.
function(mediatap_tune program)
  if(MEDIATAP_PROFILE STREQUAL "generate")
    set(flags -fprofile-generate)
    target_link_options(${program} PRIVATE ${flags})
  elseif(MEDIATAP_PROFILE STREQUAL "use")
    # What the training did not reach is optimised as usual, and not for size.
    set(flags -fprofile-use -fprofile-partial-training -Wno-missing-profile -flto)
    target_link_options(${program} PRIVATE -O2 -flto=auto -fno-tree-slp-vectorize)
  endif()
  foreach(layer ${ARGN})
    target_compile_options(${layer} PRIVATE ${flags})
  endforeach()
endfunction()
