memosim_test(modules_test.cpp LINKS memosim::systemc ARGS $<TARGET_FILE:slipping_chip>)
memosim_shell_test(kernel_test.sh $<TARGET_FILE:slipping_chip>)
memosim_shell_test(platform_test.sh)
