add_library(test_score STATIC)
memosim_sources(test_score score.c)
memosim_expose_headers(test_score PUBLIC)
target_link_libraries(test_score PUBLIC memosim::iso7816 m)
