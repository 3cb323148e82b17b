+incdir+.
serial_line.v
serial_words.v
serial_rights.v
memo_chip.v
--top-module memo_chip
