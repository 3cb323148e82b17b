memosim_sources(memosim_commands tear_command.c)
memosim_register(COMMAND tear_command)
