memosim_sources(memosim_memobench custody.c lives.c play.c reader.c)
target_link_libraries(memosim_memobench PRIVATE ${CMAKE_DL_LIBS})
