memosim_sources(memosim_commands hdl_command.c)
memosim_register(COMMAND hdl_command)
