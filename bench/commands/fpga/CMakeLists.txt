memosim_sources(memosim_commands fpga_command.c)
memosim_register(COMMAND fpga_command)
