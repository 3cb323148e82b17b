memosim-profile 1
# The figures of one GemClub-Memo design, for memosim's --profile. Times are in cycles.
# A figure that is left out is memosim's own.

atr-delay                 2000   # from the rise of RST to the ATR (memosim's: 1024)
atr-version               0x01   # the ATR's last byte
repeat-limit              5      # transmissions of a character that is always refused
switch                    4279   # in the SW2 of INS 40, the first cycle at which a rapid character counts
restore-start             1024   # from the rise of RST to the restore's first operation
operation-gap             64     # from an EEPROM operation's end to the next one
reply-gap                 64     # from the last operation's end to the reply

# Standard speed, from the first low cycle of a character
standard.spacing          4836   # the card's next character
standard.repeat-delay     4836   # its repeat of a refused one
standard.turnaround       5952   # its earliest reply to the reader's
standard.window-first     4033   # the first cycle at which it looks for a refusal
standard.window-last      4162   # the last
standard.listen-received  4279   # the earliest start bit after the reader's character
standard.listen-sent      4279   # and after the card's
standard.first-operation  4400   # a command's first EEPROM operation, in its last character

# Rapid mode, from the first low cycle of a character
rapid.spacing             111    # the card's next character
rapid.repeat-delay        111    # its repeat of a refused one
rapid.turnaround          128    # its earliest reply to the reader's
rapid.window-first        90     # the first cycle at which it looks for a refusal
rapid.window-last         92     # the last
rapid.listen-received     98     # the earliest start bit after the reader's character
rapid.listen-sent         98     # and after the card's
rapid.first-operation     120    # a command's first EEPROM operation, in its last character
rapid.sample-1            3      # the first sample, from the start of a received bit
rapid.sample-2            4      # the second
rapid.sample-3            5      # the third
