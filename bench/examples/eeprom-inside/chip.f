// second-memo's logic with an EEPROM macro beside it, as it would be taped out.
card_top.v
nvm_64x32.v
-y ../second-memo/rtl
