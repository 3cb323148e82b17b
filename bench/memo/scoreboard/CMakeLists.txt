memosim_sources(memosim_memobench answers.c causes.c datasheet.c lawful_line.c memory.c
  purse_scoreboard.c rulings.c scoreboard.c tracker.c verb.c)
memosim_register(VERB invariant_verbs)
memosim_register(SCOREBOARD memo_scoreboard)
