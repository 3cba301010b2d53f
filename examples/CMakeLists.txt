add_executable(example_first first.c)
target_link_libraries(example_first PRIVATE imexrk::imexrk imexrk_settings)

if(TARGET imexrk_cuda)
  add_executable(example_gpu gpu.cu)
  target_link_libraries(example_gpu PRIVATE imexrk::imexrk imexrk_settings)
endif()
