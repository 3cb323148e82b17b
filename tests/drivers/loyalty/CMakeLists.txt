find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
memosim_test(scp02_test.c LINKS applet_rig)
memosim_test(terminal_test.c LINKS applet_rig OpenSSL::Crypto)
