memosim_sources(memosim_commands run_command.c run_pcsc.c)
memosim_register(COMMAND run_command)
