loyalty_die.v
eeprom_512x8.v
-y $SOURCE_DIR/bench/examples/second-memo/rtl
