find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
memosim_library(terminal SOURCES crypto.c terminal.c texts.c)
target_link_libraries(memosim_terminal PRIVATE OpenSSL::Crypto)
target_compile_definitions(memosim_terminal PRIVATE OPENSSL_NO_DEPRECATED)
